package io.hypha.internal.replication;

import com.fasterxml.jackson.annotation.JsonFormat;

/**
 * One node's copy of one range, at one moment.
 *
 * @param epoch that of the ballot under which its newest record was made
 * @param keys in its copy, not counting one that it is still pulling; {@code bytes} likewise
 * @param keysReceived in the batches that it has pulled; {@code bytesReceived} likewise
 * @param repairing it may lack what another node has, and is finding out
 */
@JsonFormat(shape = JsonFormat.Shape.ARRAY)
public record Holding(
    int range,
    State state,
    long epoch,
    long keys,
    long bytes,
    long keysReceived,
    long bytesReceived,
    boolean repairing) {

  public static Holding blank(int range, State state) {
    return new Holding(range, state, 0, 0, 0, 0, 0, false);
  }

  /** From the least use to the most. */
  public enum State {
    /** It has no seat, only entries of available buckets that it is passing on. */
    PARTING,
    /** It is new or lost its memory, and has not caught up. */
    EMPTY,
    /** It has all that it ever acknowledged, but is not following an owner. */
    INTACT,
    FOLLOWING,
    SERVING;

    public boolean isAtLeast(State other) {
      return compareTo(other) >= 0;
    }
  }
}
