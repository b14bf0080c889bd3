package io.hypha;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.function.Function.identity;

import io.hypha.internal.command.Attempt;
import io.hypha.internal.command.CommandException;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.command.Keyspace.Removal;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Remove;
import io.hypha.internal.command.Results;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What each method of {@link Bucket} and {@link AsyncBucket} does, said once for both. Arguments
 * are encoded and copied at once, on the caller's thread.
 */
record BucketCalls<K, V>(
    Keyspace keyspace, Codec<K> keys, Codec<V> values, Dispatcher dispatcher, Loads loads) {

  BucketCalls<K, V> readingAt(ReadLevel level) {
    return on(keyspace.readingAt(Level.valueOf(level.name())));
  }

  BucketCalls<K, V> writingAt(WriteLevel level) {
    return on(keyspace.writingAt(Level.valueOf(level.name())));
  }

  Call<?, Optional<V>> get(K key) {
    byte[] k = encodeKey(key);
    return Call.read(k.length, steps -> keyspace.get(k), found -> found.map(this::valueOf));
  }

  /** Says whether the condition held. */
  Call<?, Boolean> put(K key, V value, Lifetime lifetime, Condition condition) {
    byte[] k = encodeKey(key);
    byte[] v = encodeValue(value);
    return Call.write(
        (long) k.length + v.length,
        steps -> keyspace.put(k, v, lifetime, condition),
        OptionalLong::isPresent);
  }

  Call<?, Boolean> compareAndSet(K key, V expected, V value, Lifetime lifetime) {
    byte[] k = encodeKey(key);
    byte[] e = encodeValue(expected);
    byte[] v = encodeValue(value);
    return Call.write(
        (long) k.length + e.length + v.length,
        steps -> replace(k, e, v, lifetime, steps),
        identity());
  }

  Call<?, Long> increment(K key, long delta) {
    byte[] k = encodeKey(key);
    return Call.write(k.length, steps -> keyspace.increment(k, delta), identity());
  }

  Call<?, Boolean> remove(K key) {
    byte[] k = encodeKey(key);
    return Call.write(
        k.length, steps -> keyspace.remove(k, Condition.ALWAYS), Removal.REMOVED::equals);
  }

  Call<?, Map<K, V>> getAll(Collection<? extends K> wanted) {
    List<K> asked = List.copyOf(wanted);
    List<byte[]> encoded = asked.stream().map(this::encodeKey).toList();
    return Call.read(
        sizeOf(encoded),
        steps -> keyspace.getAll(encoded).thenApply(Attempt::allReads),
        entries -> {
          Map<K, V> found = new LinkedHashMap<>();
          for (int i = 0; i < asked.size(); i++) {
            K key = asked.get(i);
            entries.get(i).ifPresent(entry -> found.put(key, valueOf(entry)));
          }
          return Collections.unmodifiableMap(found);
        });
  }

  Call<?, Integer> putAll(Map<? extends K, ? extends V> entries, Lifetime lifetime) {
    List<Put> puts = new ArrayList<>(entries.size());
    entries.forEach(
        (key, value) -> puts.add(new Put(encodeKey(key), encodeValue(value), lifetime)));
    return Call.write(
        puts.stream().mapToLong(Put::weight).sum(),
        steps -> writeAll(puts, identity()),
        List::size);
  }

  Call<?, Integer> removeAll(Collection<? extends K> unwanted) {
    List<Remove> removals = unwanted.stream().map(key -> new Remove(encodeKey(key))).toList();
    return Call.write(
        removals.stream().mapToLong(Remove::weight).sum(),
        steps -> writeAll(removals, Results::number),
        removed -> Collections.frequency(removed, 1L));
  }

  Call<?, V> getOrLoad(K key, Lifetime lifetime, Function<? super K, ? extends V> loader) {
    byte[] k = encodeKey(key);
    requireNonNull(loader, "loader");
    String bucket = keyspace.policy().name();
    Function<Executor, CompletableFuture<byte[]>> onMiss =
        steps ->
            completedFuture(k)
                .thenComposeAsync(
                    missing -> loads.runOrJoin(bucket, k, () -> load(k, lifetime, loader), steps),
                    steps);
    return Call.read(
        k.length,
        steps ->
            keyspace
                .get(k)
                .thenCompose(
                    found ->
                        found.isPresent()
                            ? completedFuture(found.get().value())
                            : onMiss.apply(steps)),
        // Everyone who waited for one load is handed the same array.
        bytes -> decodeValue(bytes.clone()));
  }

  Call<?, Siblings<V>> siblings(K key) {
    byte[] k = encodeKey(key);
    return Call.read(
        k.length,
        steps -> keyspace.siblings(k),
        found ->
            new Siblings<>(
                found.entries().stream().map(this::valueUnlessDeleted).toList(), found.version()));
  }

  Call<?, Boolean> resolve(K key, Siblings<V> seen, V value, Lifetime lifetime) {
    return replaceSiblings(encodeKey(key), seen, encodeValue(value), lifetime);
  }

  Call<?, Boolean> resolveByRemoving(K key, Siblings<V> seen) {
    return replaceSiblings(encodeKey(key), seen, null, Lifetime.FOREVER);
  }

  private Call<?, Boolean> replaceSiblings(
      byte[] key, Siblings<V> seen, byte @Nullable [] value, Lifetime lifetime) {
    long version = requireNonNull(seen, "seen").version();
    Condition unchanged = version == 0 ? Condition.ABSENT : Condition.versionIn(List.of(version));
    return Call.write(
        (long) key.length + (value == null ? 0 : value.length),
        steps -> keyspace.resolve(key, value, lifetime, unchanged),
        OptionalLong::isPresent);
  }

  private byte[] load(byte[] key, Lifetime lifetime, Function<? super K, ? extends V> loader) {
    // Another load may have ended since the miss, and a lagging replica would not show it.
    Keyspace fresh = keyspace.readingAt(Level.OWNER);
    Optional<Entry> current = dispatcher.await(Call.read(0, steps -> fresh.peek(key), identity()));
    if (current.isPresent()) {
      return current.get().value();
    }
    // From the bytes, since the caller may have changed its own key by now.
    V loaded = loader.apply(keys.decode(key.clone()));
    byte[] value = encodeValue(requireNonNull(loaded, "the loader returned null"));
    return dispatcher.await(
        Call.write(
            0,
            steps -> keyspace.getAndPut(key, value, lifetime, Condition.ABSENT),
            newer -> newer.map(Entry::value).orElse(value)));
  }

  /**
   * The owner compares bytes, but another writer may have spelt the same value differently. If that
   * counted as a change, a loop of get and compare-and-set would never end.
   */
  private CompletableFuture<Boolean> replace(
      byte[] key, byte[] expected, byte[] value, Lifetime lifetime, Executor steps) {
    return keyspace
        .getAndPut(key, value, lifetime, Condition.valueEquals(expected))
        .thenCompose(
            before -> {
              if (before.isEmpty()) {
                return completedFuture(false);
              }
              byte[] stored = before.get().value();
              return Arrays.equals(stored, expected)
                  ? completedFuture(true)
                  : CompletableFuture.supplyAsync(() -> sameValue(stored, expected), steps)
                      .thenCompose(
                          same ->
                              same
                                  ? replace(key, stored, value, lifetime, steps)
                                  : completedFuture(false));
            });
  }

  private boolean sameValue(byte[] first, byte[] second) {
    V one = decodeValue(first.clone());
    V other = decodeValue(second.clone());
    return Objects.deepEquals(one, other) || Arrays.equals(encodeValue(one), encodeValue(other));
  }

  /** Sends nothing if any write is over a limit, so that such a failure changes nothing. */
  private <T> CompletableFuture<List<T>> writeAll(
      List<? extends KeyOperation> writes, Function<Result, T> convert) {
    CommandException refusal = keyspace.refusalOfAny(writes);
    if (refusal != null) {
      return CompletableFuture.failedFuture(refusal);
    }
    return keyspace.runAll(writes, convert).thenApply(Attempt::allWrites);
  }

  private BucketCalls<K, V> on(Keyspace other) {
    return new BucketCalls<>(other, keys, values, dispatcher, loads);
  }

  private byte[] encodeKey(K key) {
    return keys.encode(requireNonNull(key, "key")).clone();
  }

  private byte[] encodeValue(V value) {
    return values.encode(requireNonNull(value, "value")).clone();
  }

  private V valueOf(Entry entry) {
    return decodeValue(entry.value());
  }

  private Optional<V> valueUnlessDeleted(Entry sibling) {
    return sibling.isTombstone() ? Optional.empty() : Optional.of(valueOf(sibling));
  }

  private V decodeValue(byte[] bytes) {
    return requireNonNull(values.decode(bytes), "the codec returned null");
  }

  private static long sizeOf(List<byte[]> keys) {
    return keys.stream().mapToLong(key -> KeyOperation.BASE_WEIGHT + key.length).sum();
  }
}
