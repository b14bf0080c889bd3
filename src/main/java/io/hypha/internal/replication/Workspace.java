package io.hypha.internal.replication;

import io.hypha.internal.merge.Siblings;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Change;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.RangeStore;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Runs one operation against a copy of a range, and notes what it changed and what it relied on.
 *
 * <p>On the owner, an expired entry is removed as soon as it is seen. The answer then waits for
 * that removal to replicate, so a later owner with a slower clock cannot bring the key back.
 */
final class Workspace implements Keys {
  /** The version given to a workspace that may only read. */
  static final long READ_ONLY = 0;

  private final RangeStore data;
  private final BucketId bucket;
  private final long now;
  private final long version;
  private List<Change> changes = List.of();
  private long newestSeen;
  private boolean sawAbsence;

  Workspace(RangeStore data, BucketId bucket, long now, long version) {
    this.data = data;
    this.bucket = bucket;
    this.now = now;
    this.version = version;
  }

  /** Runs an operation. If it throws, what it had changed stays, and must still be replicated. */
  Outcome run(Operation operation, Consumer<RuntimeException> onBug) {
    try {
      return operation.run(this);
    } catch (RuntimeException bug) {
      onBug.accept(bug);
      return Failures.of(!changes.isEmpty(), "the command failed, as the node's log tells");
    }
  }

  /** What has been applied to the data so far. */
  List<Change> changes() {
    return changes;
  }

  /** The newest write that the operation may have observed, given the range's latest removal. */
  long newestObserved(long lastRemoval) {
    return sawAbsence ? Math.max(newestSeen, lastRemoval) : newestSeen;
  }

  @Override
  public long now() {
    return now;
  }

  @Override
  public @Nullable Entry get(byte[] key) {
    Store store = data.of(bucket);
    Entry entry = store == null ? null : store.get(key);
    if (entry == null) {
      sawAbsence = true;
      return null;
    }
    if (entry.isExpiredAt(now)) {
      expire(key);
      return null;
    }
    newestSeen = Math.max(newestSeen, entry.version());
    return entry;
  }

  @Override
  public List<Entry> siblings(byte[] key) {
    return Siblings.of(get(key));
  }

  @Override
  public Entry put(byte[] key, byte[] value, long deadline) {
    Entry entry = Entry.of(key, value, version, now, deadline);
    apply(new Change.Put(bucket, entry));
    return entry;
  }

  @Override
  public boolean remove(byte[] key) {
    boolean live = get(key) != null;
    if (live) {
      apply(new Change.Remove(bucket, key));
    }
    return live;
  }

  @Override
  public void clear() {
    if (wholeStore() != null) {
      apply(new Change.Clear(bucket));
    }
  }

  @Override
  public void clearAllBuckets() {
    for (BucketId each : List.copyOf(data.buckets().keySet())) {
      apply(new Change.Clear(each));
    }
  }

  @Override
  public int size() {
    Store store = wholeStore();
    return store == null ? 0 : store.size();
  }

  @Override
  public int expiring() {
    Store store = wholeStore();
    return store == null ? 0 : store.expiring();
  }

  @Override
  public long scan(long cursor, Predicate<Entry> visitor) {
    Store store = wholeStore();
    if (store == null) {
      return Store.START;
    }
    List<byte[]> expired = new ArrayList<>();
    long next =
        store.scan(
            cursor,
            entry -> {
              if (!entry.isExpiredAt(now)) {
                return visitor.test(entry);
              }
              expired.add(entry.key());
              return expired.size() < Expiry.BATCH;
            });
    expired.forEach(this::expire);
    return next;
  }

  private @Nullable Store wholeStore() {
    newestSeen = Long.MAX_VALUE;
    return data.of(bucket);
  }

  private void expire(byte[] key) {
    if (version != READ_ONLY) {
      apply(new Change.Remove(bucket, key));
    }
  }

  private void apply(Change change) {
    if (version == READ_ONLY) {
      throw new IllegalStateException("an operation that calls itself a read tried to write");
    }
    data.apply(change);
    if (changes.isEmpty()) {
      changes = List.of(change);
    } else {
      if (changes.size() == 1) {
        changes = new ArrayList<>(changes);
      }
      changes.add(change);
    }
  }
}
