package io.hypha;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/**
 * The loads under way on a node, at most one for each key. A load is listed only while a thread is
 * running it, so nobody ever waits for a load that itself waits for a thread.
 */
final class Loads {
  private record Key(String bucket, ByteBuffer bytes) {}

  /** The result is empty if the load was abandoned. */
  private record Load(
      Thread thread, CompletableFuture<Optional<CompletableFuture<byte[]>>> result) {}

  private final Map<Key, Load> running = new ConcurrentHashMap<>();

  /**
   * Runs the load on this thread, unless another is under way; then waits for that one. If its
   * thread is interrupted, which is no fault of the others, they try again on their own executors.
   */
  CompletableFuture<byte[]> runOrJoin(
      String bucket, byte[] key, Supplier<byte[]> load, Executor retries) {
    Key id = new Key(bucket, ByteBuffer.wrap(key));
    Load mine = new Load(Thread.currentThread(), new CompletableFuture<>());
    Load earlier = running.putIfAbsent(id, mine);
    if (earlier == null) {
      // Unlisted before anyone hears of its end, so that a retry never joins the failed load.
      Supplier<byte[]> loadThenUnlist =
          () -> {
            try {
              return load.get();
            } finally {
              running.remove(id);
            }
          };
      CompletableFuture<byte[]> value =
          CompletableFuture.supplyAsync(loadThenUnlist, Runnable::run);
      boolean abandoned = value.isCompletedExceptionally() && mine.thread().isInterrupted();
      mine.result().complete(abandoned ? Optional.empty() : Optional.of(value));
      return value;
    }
    if (earlier.thread() == mine.thread()) {
      throw new IllegalStateException(
          "a loader of bucket " + bucket + " asked to load the key that it is loading");
    }
    return earlier
        .result()
        .thenComposeAsync(
            result -> result.orElseGet(() -> runOrJoin(bucket, key, load, retries)), retries);
  }
}
