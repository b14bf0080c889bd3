package io.hypha.internal.store;

import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

  /** Lets the stores shrink again, once the last part is loaded. */
  public void loaded() {
    stores.values().forEach(store -> store.expect(0));
  }

  /** The number of entries in all buckets. */
  public long size() {
    return stores.values().stream().mapToLong(Store::size).sum();
  }

  public long bytes() {
    return stores.values().stream().mapToLong(Store::bytes).sum();
  }

  public long packedBytes() {
    return stores.values().stream().mapToLong(Store::packedBytes).sum();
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
