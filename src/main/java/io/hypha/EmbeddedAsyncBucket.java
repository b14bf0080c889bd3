package io.hypha;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** A bucket of a node in this JVM. Each call completes on a {@link Lane}. */
final class EmbeddedAsyncBucket<K, V> implements AsyncBucket<K, V> {
  private final BucketCalls<K, V> calls;

  EmbeddedAsyncBucket(BucketCalls<K, V> calls) {
    this.calls = calls;
  }

  @Override
  public CompletionStage<Optional<V>> get(K key) {
    return stage(calls.get(key));
  }

  @Override
  public CompletionStage<Void> put(K key, V value) {
    return done(calls.put(key, value, Lifetime.FOREVER, Condition.ALWAYS));
  }

  @Override
  public CompletionStage<Void> put(K key, V value, Duration ttl) {
    return done(calls.put(key, value, Lifetime.of(ttl), Condition.ALWAYS));
  }

  @Override
  public CompletionStage<Boolean> putIfAbsent(K key, V value) {
    return stage(calls.put(key, value, Lifetime.FOREVER, Condition.ABSENT));
  }

  @Override
  public CompletionStage<Boolean> putIfAbsent(K key, V value, Duration ttl) {
    return stage(calls.put(key, value, Lifetime.of(ttl), Condition.ABSENT));
  }

  @Override
  public CompletionStage<Boolean> compareAndSet(K key, V expected, V value) {
    return stage(calls.compareAndSet(key, expected, value, Lifetime.KEEP));
  }

  @Override
  public CompletionStage<Boolean> compareAndSet(K key, V expected, V value, Duration ttl) {
    return stage(calls.compareAndSet(key, expected, value, Lifetime.of(ttl)));
  }

  @Override
  public CompletionStage<Long> increment(K key, long delta) {
    return stage(calls.increment(key, delta));
  }

  @Override
  public CompletionStage<Boolean> remove(K key) {
    return stage(calls.remove(key));
  }

  @Override
  public CompletionStage<Map<K, V>> getAll(Collection<? extends K> keys) {
    return stage(calls.getAll(keys));
  }

  @Override
  public CompletionStage<Void> putAll(Map<? extends K, ? extends V> entries) {
    return done(calls.putAll(entries, Lifetime.FOREVER));
  }

  @Override
  public CompletionStage<Void> putAll(Map<? extends K, ? extends V> entries, Duration ttl) {
    return done(calls.putAll(entries, Lifetime.of(ttl)));
  }

  @Override
  public CompletionStage<Integer> removeAll(Collection<? extends K> keys) {
    return stage(calls.removeAll(keys));
  }

  @Override
  public CompletionStage<V> getOrLoad(K key, Function<? super K, ? extends V> loader) {
    return stage(calls.getOrLoad(key, Lifetime.FOREVER, loader));
  }

  @Override
  public CompletionStage<V> getOrLoad(
      K key, Duration ttl, Function<? super K, ? extends V> loader) {
    return stage(calls.getOrLoad(key, Lifetime.of(ttl), loader));
  }

  @Override
  public CompletionStage<Siblings<V>> siblings(K key) {
    return stage(calls.siblings(key));
  }

  @Override
  public CompletionStage<Boolean> resolve(K key, Siblings<V> seen, V value) {
    return stage(calls.resolve(key, seen, value, Lifetime.FOREVER));
  }

  @Override
  public CompletionStage<Boolean> resolve(K key, Siblings<V> seen, V value, Duration ttl) {
    return stage(calls.resolve(key, seen, value, Lifetime.of(ttl)));
  }

  @Override
  public CompletionStage<Boolean> resolveByRemoving(K key, Siblings<V> seen) {
    return stage(calls.resolveByRemoving(key, seen));
  }

  private <R> CompletionStage<R> stage(Call<?, R> call) {
    return calls.dispatcher().stage(call);
  }

  private CompletionStage<Void> done(Call<?, ?> call) {
    return stage(call).thenAccept(result -> {});
  }
}
