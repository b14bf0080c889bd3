package io.hypha;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * The loads under way on a node, at most one for each key. A load is listed only while a thread is
 * running it, so nobody ever waits for a load that itself waits for a thread.
 */
final class Loads {
  private record Key(String bucket, ByteBuffer bytes) {}

  private record Load(Thread thread, CompletableFuture<byte[]> value) {}

  private final Map<Key, Load> running = new ConcurrentHashMap<>();

  /** Runs the load on this thread, unless another is under way; then returns that one's future. */
  CompletableFuture<byte[]> runOrJoin(String bucket, byte[] key, Supplier<byte[]> load) {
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
      return mine.value().completeAsync(loadThenUnlist, Runnable::run);
    }
    if (earlier.thread() == mine.thread()) {
      throw new IllegalStateException(
          "a loader of bucket " + bucket + " asked to load the key that it is loading");
    }
    return earlier.value();
  }
}
