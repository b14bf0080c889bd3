package io.hypha.internal.replication;

import io.hypha.internal.merge.Resolver;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import org.jspecify.annotations.Nullable;

/** What the protocol asks of whatever runs it: actors in a node, or the simulator. */
public interface Shell {
  /** Asks for a call of {@link Ranges#runOwner} soon, but not from within this one. */
  void wakeOwner(RangeId range);

  /** Asks for a call of {@link Ranges#runReplica} soon, but not from within this one. */
  void wakeReplica(RangeId range);

  /** Asks for a call of {@link Ranges#runHandoff} soon, but not from within this one. */
  void wakeHandoff();

  /** Asks for a call of {@link Ranges#runAntiEntropy} soon, but not from within this one. */
  void wakeAntiEntropy();

  /** What the application gave for a bucket that keeps siblings, if it gave anything. */
  @Nullable Resolver resolverOf(BucketId bucket);

  /**
   * This node has become a range's owner.
   *
   * @param possibleLoss so many replicas had lost their memory that acknowledged writes may be gone
   */
  void tookOver(RangeId range, boolean possibleLoss);

  /**
   * This node's copy differed from its owner's at the same position, which is a fault. It is being
   * repaired.
   */
  void strayed(RangeId range);

  /** An operation threw, which is a bug in it. Its caller has been answered. */
  void operationFailed(RangeId range, RuntimeException cause);
}
