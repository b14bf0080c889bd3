package io.hypha;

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
 * <p>A call on one key is atomic. In an available bucket, two such calls may yet miss each other
 * while the key has no single owner in reach, as in a partition; see {@link #siblings}. Any call
 * may throw:
 *
 * <ul>
 *   <li>{@link UnavailableException} if it certainly changed nothing;
 *   <li>{@link OutcomeUnknownException} if it is a write that may or may not have been applied;
 *   <li>{@link IllegalArgumentException} for a key over 1 MiB, a value over the bucket's {@code
 *       max-value-size} or a time to live that is not positive, and then it changed nothing;
 *   <li>{@link IllegalStateException} once the node is closed, or has lost its place in the cluster
 *       for good.
 * </ul>
 *
 * <p>An interrupt ends the wait with one of the first two, and stays set. A time to live starts
 * when the key's owner runs the write, and is rounded up to milliseconds.
 *
 * <p>Only Hypha implements this interface, and a release may add methods to it.
 */
public interface Bucket<K, V> {
  /** The name by which Redis and HTTP clients know this bucket too. */
  String name();

  /** A view that reads at this level in place of the bucket's. Cheap enough for a single call. */
  Bucket<K, V> readingAt(ReadLevel level);

  /** A view that writes at this level in place of the bucket's. Cheap enough for a single call. */
  Bucket<K, V> writingAt(WriteLevel level);

  /** The same calls as stages, with this view's codecs and levels. */
  AsyncBucket<K, V> async();

  /** The key's value, unless it has none or it has expired. */
  Optional<V> get(K key);

  /** Stores a value that does not expire, in place of any earlier value and deadline. */
  void put(K key, V value);

  /** Stores a value that expires after {@code ttl}. */
  void put(K key, V value, Duration ttl);

  /** Stores a value that does not expire if the key has none, and says whether it did. */
  boolean putIfAbsent(K key, V value);

  /** Stores a value that expires after {@code ttl} if the key has none, and says whether it did. */
  boolean putIfAbsent(K key, V value, Duration ttl);

  /**
   * Stores a value if the key holds {@code expected}, and says whether it did. The key keeps its
   * deadline. Two values match if they are equal or if the codec gives them the same bytes.
   */
  boolean compareAndSet(K key, V expected, V value);

  /** As {@link #compareAndSet(Object, Object, Object)}, with a new time to live. */
  boolean compareAndSet(K key, V expected, V value, Duration ttl);

  /**
   * Adds to a counter, which starts at 0 and keeps its deadline, and returns the sum. Whatever the
   * codec, a counter is decimal text, as in Redis.
   *
   * @throws IllegalStateException if the key holds something else, or the sum would overflow
   */
  long increment(K key, long delta);

  /** Removes a key, and says whether it was there. */
  boolean remove(K key);

  /**
   * The values of those keys that have one, in the order given, under the caller's own key objects.
   * The keys are not read at one instant.
   *
   * @throws IllegalArgumentException if the values come to more than about 128 MiB
   */
  Map<K, V> getAll(Collection<? extends K> keys);

  /**
   * Stores values that do not expire. This is not atomic: after an {@link OutcomeUnknownException}
   * any of them may have been stored.
   */
  void putAll(Map<? extends K, ? extends V> entries);

  /** As {@link #putAll(Map)}, for values that expire after {@code ttl}. */
  void putAll(Map<? extends K, ? extends V> entries, Duration ttl);

  /** Removes keys, not atomically, and returns how many of them were there. */
  int removeAll(Collection<? extends K> keys);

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
  V getOrLoad(K key, Function<? super K, ? extends V> loader);

  /** As {@link #getOrLoad(Object, Function)}; a loaded value expires after {@code ttl}. */
  V getOrLoad(K key, Duration ttl, Function<? super K, ? extends V> loader);

  /**
   * The key's concurrent values. Only an available bucket with version vectors or a resolver keeps
   * more than one. A key whose latest sibling is a delete is absent for {@link #get}, but not here.
   *
   * @throws IllegalArgumentException if the values come to more than 128 MiB
   */
  Siblings<V> siblings(K key);

  /**
   * Replaces the key's siblings with a value that does not expire, if they are still those that
   * were {@code seen}, and says whether it did. Any other write replaces them too, seen or not.
   */
  boolean resolve(K key, Siblings<V> seen, V value);

  /** As {@link #resolve(Object, Siblings, Object)}, for a value that expires after {@code ttl}. */
  boolean resolve(K key, Siblings<V> seen, V value, Duration ttl);

  /**
   * Removes the key if its siblings are still those that were {@code seen}, and says whether they
   * were.
   */
  boolean resolveByRemoving(K key, Siblings<V> seen);
}
