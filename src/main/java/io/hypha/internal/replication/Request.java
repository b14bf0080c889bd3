package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;
import java.util.function.Consumer;

/**
 * A request of one of this node's own clients.
 *
 * @param deadline by this node's elapsed time
 */
record Request(
    BucketId bucket,
    Operation operation,
    Level level,
    int minReplicas,
    long deadline,
    Consumer<Outcome> done) {
  private static final int OVERHEAD_BYTES = 128;

  long weight() {
    return OVERHEAD_BYTES + (long) operation.weight();
  }

  void finish(Site site, Outcome outcome) {
    site.backlog.release(weight());
    done.accept(outcome);
  }
}
