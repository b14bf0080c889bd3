package io.hypha;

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
 *
 * <p>Only Hypha implements this interface, and a release may add methods to it.
 */
public interface AsyncBucket<K, V> {
  /** See {@link Bucket#get}. */
  CompletionStage<Optional<V>> get(K key);

  /** See {@link Bucket#put(Object, Object)}. */
  CompletionStage<Void> put(K key, V value);

  /** See {@link Bucket#put(Object, Object, Duration)}. */
  CompletionStage<Void> put(K key, V value, Duration ttl);

  /** See {@link Bucket#putIfAbsent(Object, Object)}. */
  CompletionStage<Boolean> putIfAbsent(K key, V value);

  /** See {@link Bucket#putIfAbsent(Object, Object, Duration)}. */
  CompletionStage<Boolean> putIfAbsent(K key, V value, Duration ttl);

  /** See {@link Bucket#compareAndSet(Object, Object, Object)}. */
  CompletionStage<Boolean> compareAndSet(K key, V expected, V value);

  /** See {@link Bucket#compareAndSet(Object, Object, Object, Duration)}. */
  CompletionStage<Boolean> compareAndSet(K key, V expected, V value, Duration ttl);

  /** See {@link Bucket#increment}. */
  CompletionStage<Long> increment(K key, long delta);

  /** See {@link Bucket#remove}. */
  CompletionStage<Boolean> remove(K key);

  /** See {@link Bucket#getAll}. */
  CompletionStage<Map<K, V>> getAll(Collection<? extends K> keys);

  /** See {@link Bucket#putAll(Map)}. */
  CompletionStage<Void> putAll(Map<? extends K, ? extends V> entries);

  /** See {@link Bucket#putAll(Map, Duration)}. */
  CompletionStage<Void> putAll(Map<? extends K, ? extends V> entries, Duration ttl);

  /** See {@link Bucket#removeAll}. */
  CompletionStage<Integer> removeAll(Collection<? extends K> keys);

  /** See {@link Bucket#getOrLoad(Object, Function)}. The loader runs on a thread of the node. */
  CompletionStage<V> getOrLoad(K key, Function<? super K, ? extends V> loader);

  /** As {@link #getOrLoad(Object, Function)}; a loaded value expires after {@code ttl}. */
  CompletionStage<V> getOrLoad(K key, Duration ttl, Function<? super K, ? extends V> loader);

  /** See {@link Bucket#siblings}. */
  CompletionStage<Siblings<V>> siblings(K key);

  /** See {@link Bucket#resolve(Object, Siblings, Object)}. */
  CompletionStage<Boolean> resolve(K key, Siblings<V> seen, V value);

  /** See {@link Bucket#resolve(Object, Siblings, Object, Duration)}. */
  CompletionStage<Boolean> resolve(K key, Siblings<V> seen, V value, Duration ttl);

  /** See {@link Bucket#resolveByRemoving}. */
  CompletionStage<Boolean> resolveByRemoving(K key, Siblings<V> seen);
}
