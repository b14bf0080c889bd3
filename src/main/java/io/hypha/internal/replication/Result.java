package io.hypha.internal.replication;

import io.hypha.internal.store.Entry;
import java.util.List;

/**
 * What an {@link Operation} returns, in a form that links can carry and any front end can print.
 */
public sealed interface Result extends Outcome {
  Result NOTHING = new Nothing();

  record Nothing() implements Result {}

  record Int(long value) implements Result {}

  record Bytes(byte[] value) implements Result {}

  /** A stored entry, shared with the store rather than copied. */
  record Found(Entry entry) implements Result {}

  record Many(List<Result> items) implements Result {}

  /**
   * The operation declined to run, and changed nothing.
   *
   * @param code a kind of refusal, which the command layer defines
   */
  record Rejected(int code, String message) implements Result {}
}
