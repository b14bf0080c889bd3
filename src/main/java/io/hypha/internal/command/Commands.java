package io.hypha.internal.command;

import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.store.BucketId;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;

/**
 * What front ends call: a node's buckets, each as a {@link Keyspace}.
 *
 * <p>Safe on any thread, and never blocks. A future may complete on an event loop, so what follows
 * it must not block either. It fails with a {@link CommandException}.
 */
public final class Commands {
  /** Reads the operations that other nodes forward. */
  public static final Operation.Reader READER = Opcodes::read;

  private final Gateway gateway;
  private final Catalog catalog;
  private final Lookups lookups = new Lookups();
  private final Map<String, Keyspace> byName = new ConcurrentHashMap<>();
  private final Map<Integer, Keyspace> byDatabase = new TreeMap<>();
  private final Keyspace defaultBucket;

  /** A declared bucket wins over one of the same name that was created at run time. */
  public Commands(Gateway gateway, Catalog catalog, List<BucketPolicy> declared) {
    this.gateway = gateway;
    this.catalog = catalog;
    for (BucketPolicy policy : declared) {
      Keyspace bucket = open(policy);
      policy.database().ifPresent(number -> byDatabase.put(number, bucket));
    }
    defaultBucket = open(BucketPolicy.named(BucketPolicy.DEFAULT_NAME));
    byDatabase.putIfAbsent(0, defaultBucket);
  }

  public Keyspace defaultBucket() {
    return defaultBucket;
  }

  /** The buckets that have a Redis database number, in its order. */
  public Map<Integer, Keyspace> databases() {
    return Collections.unmodifiableMap(byDatabase);
  }

  /** The bucket of this name; empty if there is none, as for a name that is not valid. */
  public CompletableFuture<Optional<Keyspace>> find(String name) {
    Keyspace known = byName.get(name);
    if (known != null || !BucketPolicy.isValidName(name)) {
      return CompletableFuture.completedFuture(Optional.ofNullable(known));
    }
    return catalog.find(name).thenApply(policy -> policy.map(this::open));
  }

  /**
   * The bucket of this name, created for the whole cluster with the default policy if it is absent.
   *
   * @throws IllegalArgumentException if the name is not valid
   */
  public CompletableFuture<Keyspace> findOrCreate(String name) {
    Keyspace known = byName.get(name);
    return known != null
        ? CompletableFuture.completedFuture(known)
        : catalog.addIfAbsent(BucketPolicy.named(name)).thenApply(this::open);
  }

  /** Removes every key of every bucket, range by range. The buckets themselves stay. */
  public CompletableFuture<Void> clearAllBuckets(Level level) {
    // These go first: where they are refused, as in a minority, nothing has changed.
    BucketPolicy consistent = defaultBucket.policy().inMode(BucketId.Mode.CONSISTENT);
    CompletableFuture<Void> all =
        new Keyspace(gateway, lookups, consistent).writingAt(level).clearRanges(new Clear(true));
    for (Keyspace bucket : byName.values()) {
      if (bucket.policy().id().isAvailable()) {
        all =
            all.thenCompose(
                done -> bucket.writingAt(level).clear().exceptionally(Commands::inPart));
      }
    }
    return all;
  }

  /** How many requests for a value, made through this node, found one. */
  public long hits() {
    return lookups.hits();
  }

  /** How many requests for a value, made through this node, found none. */
  public long misses() {
    return lookups.misses();
  }

  private Keyspace open(BucketPolicy policy) {
    return byName.computeIfAbsent(policy.name(), name -> new Keyspace(gateway, lookups, policy));
  }

  private static Void inPart(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    throw cause instanceof CommandException refusal
        ? refusal.afterOtherParts()
        : new CompletionException(cause);
  }
}
