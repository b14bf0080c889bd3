package io.hypha.internal.node;

import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;

/**
 * Waits for conditions that are checked whenever something may have changed. Safe on any thread.
 */
final class Watch {
  private record Waiter(BooleanSupplier condition, CompletableFuture<Void> met) {}

  private final Queue<Waiter> waiters = new ConcurrentLinkedQueue<>();

  /** Completes in the first {@link #check} that finds the condition true. */
  CompletableFuture<Void> until(BooleanSupplier condition) {
    Waiter waiter = new Waiter(condition, new CompletableFuture<>());
    waiters.add(waiter);
    return waiter.met();
  }

  /** Blocks until the condition holds, the time is up or the thread is interrupted. */
  void await(BooleanSupplier condition, Duration patience) {
    CompletableFuture<Void> met = until(condition);
    try {
      met.get(patience.toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException | ExecutionException e) {
      met.cancel(false);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  void check() {
    for (Waiter waiter : waiters) {
      if (waiter.condition().getAsBoolean()) {
        waiter.met().complete(null);
      }
    }
    waiters.removeIf(waiter -> waiter.met().isDone());
  }
}
