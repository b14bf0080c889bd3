package io.hypha.internal.store;

import java.util.Collections;
import java.util.HashMap;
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

  private Store open(BucketId bucket) {
    Store store = stores.get(bucket);
    if (store == null) {
      store = new Store(seed);
      stores.put(bucket, store);
    }
    return store;
  }
}
