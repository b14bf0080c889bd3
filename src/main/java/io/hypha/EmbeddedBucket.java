package io.hypha;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A bucket of a node in this JVM. Each call waits on its caller's thread. */
final class EmbeddedBucket<K, V> implements Bucket<K, V> {
  private final BucketCalls<K, V> calls;

  EmbeddedBucket(BucketCalls<K, V> calls) {
    this.calls = calls;
  }

  @Override
  public String name() {
    return calls.keyspace().policy().name();
  }

  @Override
  public Bucket<K, V> readingAt(ReadLevel level) {
    return new EmbeddedBucket<>(calls.readingAt(level));
  }

  @Override
  public Bucket<K, V> writingAt(WriteLevel level) {
    return new EmbeddedBucket<>(calls.writingAt(level));
  }

  @Override
  public AsyncBucket<K, V> async() {
    return new EmbeddedAsyncBucket<>(calls);
  }

  @Override
  public Optional<V> get(K key) {
    return await(calls.get(key));
  }

  @Override
  public void put(K key, V value) {
    await(calls.put(key, value, Lifetime.FOREVER, Condition.ALWAYS));
  }

  @Override
  public void put(K key, V value, Duration ttl) {
    await(calls.put(key, value, Lifetime.of(ttl), Condition.ALWAYS));
  }

  @Override
  public boolean putIfAbsent(K key, V value) {
    return await(calls.put(key, value, Lifetime.FOREVER, Condition.ABSENT));
  }

  @Override
  public boolean putIfAbsent(K key, V value, Duration ttl) {
    return await(calls.put(key, value, Lifetime.of(ttl), Condition.ABSENT));
  }

  @Override
  public boolean compareAndSet(K key, V expected, V value) {
    return await(calls.compareAndSet(key, expected, value, Lifetime.KEEP));
  }

  @Override
  public boolean compareAndSet(K key, V expected, V value, Duration ttl) {
    return await(calls.compareAndSet(key, expected, value, Lifetime.of(ttl)));
  }

  @Override
  public long increment(K key, long delta) {
    return await(calls.increment(key, delta));
  }

  @Override
  public boolean remove(K key) {
    return await(calls.remove(key));
  }

  @Override
  public Map<K, V> getAll(Collection<? extends K> keys) {
    return await(calls.getAll(keys));
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries) {
    await(calls.putAll(entries, Lifetime.FOREVER));
  }

  @Override
  public void putAll(Map<? extends K, ? extends V> entries, Duration ttl) {
    await(calls.putAll(entries, Lifetime.of(ttl)));
  }

  @Override
  public int removeAll(Collection<? extends K> keys) {
    return await(calls.removeAll(keys));
  }

  @Override
  public V getOrLoad(K key, Function<? super K, ? extends V> loader) {
    return await(calls.getOrLoad(key, Lifetime.FOREVER, loader));
  }

  @Override
  public V getOrLoad(K key, Duration ttl, Function<? super K, ? extends V> loader) {
    return await(calls.getOrLoad(key, Lifetime.of(ttl), loader));
  }

  @Override
  public Siblings<V> siblings(K key) {
    return await(calls.siblings(key));
  }

  @Override
  public boolean resolve(K key, Siblings<V> seen, V value) {
    return await(calls.resolve(key, seen, value, Lifetime.FOREVER));
  }

  @Override
  public boolean resolve(K key, Siblings<V> seen, V value, Duration ttl) {
    return await(calls.resolve(key, seen, value, Lifetime.of(ttl)));
  }

  @Override
  public boolean resolveByRemoving(K key, Siblings<V> seen) {
    return await(calls.resolveByRemoving(key, seen));
  }

  private <R> R await(Call<?, R> call) {
    return calls.dispatcher().await(call);
  }
}
