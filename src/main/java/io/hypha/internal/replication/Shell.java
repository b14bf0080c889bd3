package io.hypha.internal.replication;

import io.hypha.internal.ring.RangeId;

/** What the protocol asks of whatever runs it: actors in a node, or the simulator. */
public interface Shell {
  /** Asks for a call of {@link Ranges#runOwner} soon, but not from within this one. */
  void wakeOwner(RangeId range);

  /** Asks for a call of {@link Ranges#runReplica} soon, but not from within this one. */
  void wakeReplica(RangeId range);

  /**
   * This node has become a range's owner.
   *
   * @param possibleLoss so many replicas had lost their memory that acknowledged writes may be gone
   */
  void tookOver(RangeId range, boolean possibleLoss);

  /** An operation threw, which is a bug in it. Its caller has been answered. */
  void operationFailed(RangeId range, RuntimeException cause);
}
