package io.hypha.internal.control;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The one thread that a node's control plane runs on, and its time. A task never runs inline. */
interface Loop extends Executor {
  /** Milliseconds from some instant before the loop began. It never falls. */
  long now();

  void after(long millis, Runnable task);

  /** Fails a future that is still open after this long. */
  default <T> CompletableFuture<T> limit(CompletableFuture<T> future, long millis, String reason) {
    after(millis, () -> future.completeExceptionally(new ControlException(reason)));
    return future;
  }
}
