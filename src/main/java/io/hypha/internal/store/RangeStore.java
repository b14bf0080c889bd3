package io.hypha.internal.store;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A node's copy of one range: a {@link Store} for each bucket that has keys in it. */
public final class RangeStore {
  private final long seed;
  private final Map<BucketId, Store> stores = new HashMap<>();

  public RangeStore(long seed) {
    this.seed = seed;
  }

  /** The bucket's store, or null if it has no entries here. */
  public @Nullable Store of(BucketId bucket) {
    return stores.get(bucket);
  }

  /** For reading only: the bucket's store, or else an empty one. */
  public Store orEmpty(BucketId bucket) {
    Store store = stores.get(bucket);
    return store == null ? new Store(seed) : store;
  }

  /** A live view of the buckets that have entries here. */
  public Map<BucketId, Store> buckets() {
    return Collections.unmodifiableMap(stores);
  }

  public void apply(Change change) {
    if (change instanceof Change.Put put) {
      open(put.bucket()).put(put.entry());
    } else if (change instanceof Change.Remove remove) {
      Store store = stores.get(remove.bucket());
      if (store != null) {
        store.remove(remove.key());
        if (store.size() == 0) {
          stores.remove(remove.bucket());
        }
      }
    } else {
      stores.remove(((Change.Clear) change).bucket());
    }
  }

  /** Adds part of a scan of another copy's bucket, which has {@code total} entries in all. */
  public void load(BucketId bucket, List<Entry> entries, int total) {
    if (!entries.isEmpty()) {
      Store store = open(bucket);
      store.expect(total);
      entries.forEach(store::put);
    }
  }

  /** Makes room in a bucket that is being merged with another copy's, if it has entries here. */
  public void expect(BucketId bucket, int total) {
    Store store = stores.get(bucket);
    if (store != null) {
      store.expect(total);
    }
  }

  /** Lets the stores shrink again, once the last part is loaded. */
  public void loaded() {
    stores.values().forEach(store -> store.expect(0));
  }

  /** The number of entries in all buckets, apart from tombstones. */
  public long size() {
    return sum(store -> store.size() - store.tombstones());
  }

  public boolean isEmpty() {
    return stores.isEmpty();
  }

  /** No entry expires before this. */
  public long earliestDeadline() {
    long earliest = Long.MAX_VALUE;
    for (Store store : stores.values()) {
      earliest = Math.min(earliest, store.earliestDeadline());
    }
    return earliest;
  }

  public long tombstones() {
    return sum(Store::tombstones);
  }

  public long tombstoneBytes() {
    return sum(Store::tombstoneBytes);
  }

  /** The digest of every bucket's entries. */
  public long digest() {
    long digest = 0;
    for (Map.Entry<BucketId, Store> each : stores.entrySet()) {
      digest += (each.getKey().value() | 1) * each.getValue().digest();
    }
    return digest;
  }

  public long bytes() {
    return sum(Store::bytes);
  }

  public long packedBytes() {
    return sum(Store::packedBytes);
  }

  private long sum(ToLongFunction<Store> count) {
    long sum = 0;
    for (Store store : stores.values()) {
      sum += count.applyAsLong(store);
    }
    return sum;
  }

  private Store open(BucketId bucket) {
    Store store = stores.get(bucket);
    if (store == null) {
      store = new Store(seed);
      stores.put(bucket, store);
    }
    return store;
  }
}
