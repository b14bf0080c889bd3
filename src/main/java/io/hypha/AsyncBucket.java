package io.hypha;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * The calls of a {@link Bucket}, as stages. Immutable, cheap, and safe on any thread.
 *
 * <p>Arguments are encoded before a method returns, so a null, a bad time to live or a codec's
 * failure to encode is thrown at once. Every other failure completes the stage. Cancelling a stage
 * does not stop its call.
 *
 * <p>Stages complete, and loaders run, on threads that the node keeps for the purpose. A callback
 * may block, call the blocking API, or wait for a stage that it started. Up to 256 callbacks and
 * loaders run at once, and further stages wait for them.
 *
 * <p>A node has room for 4,096 calls or 64 MiB of arguments in flight. When it is full, a method
 * <em>blocks its caller</em> until there is room, and after {@code request-timeout} gives up with
 * an {@link UnavailableException}.
 */
public final class AsyncBucket<K, V> {
  private final BucketCalls<K, V> calls;

  AsyncBucket(BucketCalls<K, V> calls) {
    this.calls = calls;
  }

  /** See {@link Bucket#get}. */
  public CompletionStage<Optional<V>> get(K key) {
    return stage(calls.get(key));
  }

  /** See {@link Bucket#put(Object, Object)}. */
  public CompletionStage<Void> put(K key, V value) {
    return done(calls.put(key, value, Lifetime.FOREVER, Condition.ALWAYS));
  }

  /** See {@link Bucket#put(Object, Object, Duration)}. */
  public CompletionStage<Void> put(K key, V value, Duration ttl) {
    return done(calls.put(key, value, Lifetime.of(ttl), Condition.ALWAYS));
  }

  /** See {@link Bucket#putIfAbsent(Object, Object)}. */
  public CompletionStage<Boolean> putIfAbsent(K key, V value) {
    return stage(calls.put(key, value, Lifetime.FOREVER, Condition.ABSENT));
  }

  /** See {@link Bucket#putIfAbsent(Object, Object, Duration)}. */
  public CompletionStage<Boolean> putIfAbsent(K key, V value, Duration ttl) {
    return stage(calls.put(key, value, Lifetime.of(ttl), Condition.ABSENT));
  }

  /** See {@link Bucket#compareAndSet(Object, Object, Object)}. */
  public CompletionStage<Boolean> compareAndSet(K key, V expected, V value) {
    return stage(calls.compareAndSet(key, expected, value, Lifetime.KEEP));
  }

  /** See {@link Bucket#compareAndSet(Object, Object, Object, Duration)}. */
  public CompletionStage<Boolean> compareAndSet(K key, V expected, V value, Duration ttl) {
    return stage(calls.compareAndSet(key, expected, value, Lifetime.of(ttl)));
  }

  /** See {@link Bucket#increment}. */
  public CompletionStage<Long> increment(K key, long delta) {
    return stage(calls.increment(key, delta));
  }

  /** See {@link Bucket#remove}. */
  public CompletionStage<Boolean> remove(K key) {
    return stage(calls.remove(key));
  }

  /** See {@link Bucket#getAll}. */
  public CompletionStage<Map<K, V>> getAll(Collection<? extends K> keys) {
    return stage(calls.getAll(keys));
  }

  /** See {@link Bucket#putAll(Map)}. */
  public CompletionStage<Void> putAll(Map<? extends K, ? extends V> entries) {
    return done(calls.putAll(entries, Lifetime.FOREVER));
  }

  /** See {@link Bucket#putAll(Map, Duration)}. */
  public CompletionStage<Void> putAll(Map<? extends K, ? extends V> entries, Duration ttl) {
    return done(calls.putAll(entries, Lifetime.of(ttl)));
  }

  /** See {@link Bucket#removeAll}. */
  public CompletionStage<Integer> removeAll(Collection<? extends K> keys) {
    return stage(calls.removeAll(keys));
  }

  /** See {@link Bucket#getOrLoad(Object, Function)}. The loader runs on a thread of the node. */
  public CompletionStage<V> getOrLoad(K key, Function<? super K, ? extends V> loader) {
    return stage(calls.getOrLoad(key, Lifetime.FOREVER, loader));
  }

  /** As {@link #getOrLoad(Object, Function)}; a loaded value expires after {@code ttl}. */
  public CompletionStage<V> getOrLoad(
      K key, Duration ttl, Function<? super K, ? extends V> loader) {
    return stage(calls.getOrLoad(key, Lifetime.of(ttl), loader));
  }

  private <R> CompletionStage<R> stage(Call<?, R> call) {
    return calls.dispatcher().stage(call);
  }

  private CompletionStage<Void> done(Call<?, ?> call) {
    return stage(call).thenAccept(result -> {});
  }
}
