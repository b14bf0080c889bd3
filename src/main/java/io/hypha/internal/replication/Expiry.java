package io.hypha.internal.replication;

import io.hypha.internal.store.Change;
import io.hypha.internal.store.RangeStore;
import java.util.ArrayList;
import java.util.List;

/** Finds expired entries, so that their memory is freed without a read. */
final class Expiry {
  /** About how many removals go into one record. */
  static final int BATCH = 256;

  private Expiry() {}

  static boolean mayBeDue(RangeStore data, long now) {
    return data.earliestDeadline() < now;
  }

  /** The removals of one batch of entries that have expired; empty if none has. */
  static List<Change.Remove> due(RangeStore data, long now) {
    List<Change.Remove> removals = new ArrayList<>();
    data.buckets()
        .forEach(
            (bucket, store) -> {
              for (byte[] key : store.expiredKeys(now, BATCH - removals.size())) {
                removals.add(new Change.Remove(bucket, key));
              }
            });
    return removals;
  }
}
