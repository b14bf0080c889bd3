package io.hypha;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * A typed view of one bucket's keys across the cluster. Immutable, cheap, and safe on any thread.
 * Each call blocks for at most the node's {@code request-timeout} per trip to the cluster; {@link
 * #async} has the same calls as stages.
 *
 * <p>A call on one key is atomic. Any call may throw:
 *
 * <ul>
 *   <li>{@link UnavailableException} if it certainly changed nothing;
 *   <li>{@link OutcomeUnknownException} if it is a write that may or may not have been applied;
 *   <li>{@link IllegalArgumentException} for a key over 1 MiB, a value over the bucket's {@code
 *       max-value-size} or a time to live that is not positive, and then it changed nothing;
 *   <li>{@link IllegalStateException} once the node is closed.
 * </ul>
 *
 * <p>An interrupt ends the wait with one of the first two, and stays set. A time to live starts
 * when the key's owner runs the write, and is rounded up to milliseconds.
 */
public final class Bucket<K, V> {
  private final BucketCalls<K, V> calls;

  Bucket(BucketCalls<K, V> calls) {
    this.calls = calls;
  }

  /** The name by which Redis and HTTP clients know this bucket too. */
  public String name() {
    return calls.keyspace().policy().name();
  }

  /** A view that reads at this level in place of the bucket's. Cheap enough for a single call. */
  public Bucket<K, V> readingAt(ReadLevel level) {
    return new Bucket<>(calls.readingAt(level));
  }

  /** A view that writes at this level in place of the bucket's. Cheap enough for a single call. */
  public Bucket<K, V> writingAt(WriteLevel level) {
    return new Bucket<>(calls.writingAt(level));
  }

  /** The same calls as stages, with this view's codecs and levels. */
  public AsyncBucket<K, V> async() {
    return new AsyncBucket<>(calls);
  }

  /** The key's value, unless it has none or it has expired. */
  public Optional<V> get(K key) {
    return await(calls.get(key));
  }

  /** Stores a value that does not expire, in place of any earlier value and deadline. */
  public void put(K key, V value) {
    await(calls.put(key, value, Lifetime.FOREVER, Condition.ALWAYS));
  }

  /** Stores a value that expires after {@code ttl}. */
  public void put(K key, V value, Duration ttl) {
    await(calls.put(key, value, Lifetime.of(ttl), Condition.ALWAYS));
  }

  /** Stores a value that does not expire if the key has none, and says whether it did. */
  public boolean putIfAbsent(K key, V value) {
    return await(calls.put(key, value, Lifetime.FOREVER, Condition.ABSENT));
  }

  /** Stores a value that expires after {@code ttl} if the key has none, and says whether it did. */
  public boolean putIfAbsent(K key, V value, Duration ttl) {
    return await(calls.put(key, value, Lifetime.of(ttl), Condition.ABSENT));
  }

  /**
   * Stores a value if the key holds {@code expected}, and says whether it did. The key keeps its
   * deadline. Two values match if they are equal or if the codec gives them the same bytes.
   */
  public boolean compareAndSet(K key, V expected, V value) {
    return await(calls.compareAndSet(key, expected, value, Lifetime.KEEP));
  }

  /** As {@link #compareAndSet(Object, Object, Object)}, with a new time to live. */
  public boolean compareAndSet(K key, V expected, V value, Duration ttl) {
    return await(calls.compareAndSet(key, expected, value, Lifetime.of(ttl)));
  }

  /**
   * Adds to a counter, which starts at 0 and keeps its deadline, and returns the sum. Whatever the
   * codec, a counter is decimal text, as in Redis.
   *
   * @throws IllegalStateException if the key holds something else, or the sum would overflow
   */
  public long increment(K key, long delta) {
    return await(calls.increment(key, delta));
  }

  /** Removes a key, and says whether it was there. */
  public boolean remove(K key) {
    return await(calls.remove(key));
  }

  /**
   * The values of those keys that have one, in the order given, under the caller's own key objects.
   * The keys are not read at one instant.
   *
   * @throws IllegalArgumentException if the values come to more than about 128 MiB
   */
  public Map<K, V> getAll(Collection<? extends K> keys) {
    return await(calls.getAll(keys));
  }

  /**
   * Stores values that do not expire. This is not atomic: after an {@link OutcomeUnknownException}
   * any of them may have been stored.
   */
  public void putAll(Map<? extends K, ? extends V> entries) {
    await(calls.putAll(entries, Lifetime.FOREVER));
  }

  /** As {@link #putAll(Map)}, for values that expire after {@code ttl}. */
  public void putAll(Map<? extends K, ? extends V> entries, Duration ttl) {
    await(calls.putAll(entries, Lifetime.of(ttl)));
  }

  /** Removes keys, not atomically, and returns how many of them were there. */
  public int removeAll(Collection<? extends K> keys) {
    return await(calls.removeAll(keys));
  }

  /**
   * The key's value; if it has none, the loader's, which is stored and does not expire.
   *
   * <p>A node runs one load at a time for a key, across all views of the bucket, and whoever asks
   * meanwhile waits for it and shares its value or its exception. A failed load stores nothing. If
   * the key is written during the load, that value stays and is returned; a removal during the load
   * does not keep the loaded value out. Another node may load the same key at the same time.
   *
   * @param loader runs on the calling thread, and must not return null. It may block and may use
   *     any bucket, but loads must not depend on each other in a circle.
   */
  public V getOrLoad(K key, Function<? super K, ? extends V> loader) {
    return await(calls.getOrLoad(key, Lifetime.FOREVER, loader));
  }

  /** As {@link #getOrLoad(Object, Function)}; a loaded value expires after {@code ttl}. */
  public V getOrLoad(K key, Duration ttl, Function<? super K, ? extends V> loader) {
    return await(calls.getOrLoad(key, Lifetime.of(ttl), loader));
  }

  private <R> R await(Call<?, R> call) {
    return calls.dispatcher().await(call);
  }
}
