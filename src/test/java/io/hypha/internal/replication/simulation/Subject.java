package io.hypha.internal.replication.simulation;

import io.hypha.internal.replication.Level;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;

/** A key that clients work on, and the promises that its history must keep. */
interface Subject {
  RangeId range();

  default BucketId bucket() {
    return Exchange.BUCKET;
  }

  /** Whether it has as many unanswered requests as its check can untangle. */
  default boolean isFull() {
    return false;
  }

  /** Sends some request through a node. */
  Exchange request(NodeRun via);

  Exchange read(NodeRun via, Level level);

  /**
   * Throws {@link AssertionError} if the history breaks a promise.
   *
   * @param last the value once the cluster has healed
   * @param lossReported whether a node reported possible loss in the key's range
   */
  void check(String last, boolean lossReported);
}
