package io.hypha.internal.replication;

import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.util.function.Consumer;

/** The way into the cluster's data from this node. Safe on any thread, and never blocks. */
public interface Gateway {
  int rangeCount();

  /**
   * Runs an operation where its level demands. Operations that one thread submits to one range run
   * in that order, except reads at {@code ONE} and {@code FASTEST}, which wait for nothing.
   *
   * @param minReplicas the operation is refused unless its owner reaches this many replicas
   * @param done called exactly once, within the request timeout. It usually runs on the range's
   *     event loop, and may run before this method returns; it must neither block nor throw.
   */
  void submit(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done);
}
