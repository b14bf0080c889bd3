package io.hypha.internal.control;

import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.PackedCharter;
import io.microraft.statemachine.StateMachine;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Raft's state machine: one charter, replaced by compare-and-set on its revision.
 *
 * <p>It begins empty and not with the node's own charter, which may be ahead of the log. The first
 * proposal needs no comparison: until one is committed, all nodes of the generation have the same
 * charter, and a leader proposes only the successor of its own.
 */
final class Register implements StateMachine {
  /** The operation that changes nothing: a leader's first entry, or a read. */
  static final Object NOTHING = "nothing";

  private final CurrentCharter charters;
  private @Nullable PackedCharter held;

  Register(CurrentCharter charters) {
    this.charters = charters;
  }

  /** Says whether the operation was a charter, and was accepted. */
  @Override
  public Object runOperation(long commitIndex, Object operation) {
    if (operation instanceof PackedCharter next
        && (held == null || next.revision() == held.revision() + 1)) {
      hold(next);
      return true;
    }
    return false;
  }

  @Override
  public void takeSnapshot(long commitIndex, Consumer<Object> chunks) {
    chunks.accept(held == null ? NOTHING : held);
  }

  @Override
  public void installSnapshot(long commitIndex, List<Object> chunks) {
    if (chunks.get(0) instanceof PackedCharter charter) {
      hold(charter);
    }
  }

  @Override
  public Object getNewTermOperation() {
    return NOTHING;
  }

  private void hold(PackedCharter charter) {
    held = charter;
    charters.offer(charter.unpack());
  }
}
