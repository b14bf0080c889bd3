package io.hypha.internal.cluster;

import io.hypha.internal.ring.NodeId;
import java.util.List;

/**
 * One move from a ring to the next, as the control log records it.
 *
 * @param number rises by one with each rebalance
 * @param joining the nodes that it gives their first ranges
 * @param leaving the nodes that it takes all ranges from
 * @param startedAt milliseconds since 1970, by the leader's clock
 * @param endedAt likewise; 0 while it runs
 * @param moved what has crossed the network; final once it has ended
 * @param reason why it failed or was cancelled; else empty
 */
public record Rebalance(
    long number,
    Cause cause,
    State state,
    List<NodeId> joining,
    List<NodeId> leaving,
    long startedAt,
    long endedAt,
    Amount moved,
    String reason) {

  public enum Cause {
    JOIN,
    LEAVE,
    MANUAL
  }

  public enum State {
    /** It waits for a burst of changes to end. */
    PENDING,
    CALCULATING,
    STREAMING,
    COMMITTING,
    COMPLETE,
    FAILED,
    CANCELLED
  }

  /** So many copies of ranges, with so many keys and bytes in them. */
  public record Amount(int copies, long keys, long bytes) {
    public static final Amount NONE = new Amount(0, 0, 0);

    public Amount plus(Amount other) {
      return new Amount(copies + other.copies, keys + other.keys, bytes + other.bytes);
    }
  }

  public boolean isRunning() {
    return state != State.COMPLETE && state != State.FAILED && state != State.CANCELLED;
  }

  /** How logs and errors call it. */
  public String name() {
    return "rebalance " + number;
  }
}
