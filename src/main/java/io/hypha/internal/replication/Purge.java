package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Marks;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * One pass over a copy's tombstones, after a round in which it pulled from every node in reach.
 *
 * <p>A tombstone goes if every holder that answered had seen it. Older writes of theirs have then
 * been pulled, and have lost to it. While some node may have others, it stays for its lifetime, or
 * until the range has more than its share.
 */
final class Purge {
  private static final int ENTRIES_PER_STEP = 2_048;

  private final Site site;
  private final AvailableCopy copy;
  private final Marks agreed;
  private final boolean waiting;
  private final boolean patient;
  private final ArrayDeque<BucketId> buckets = new ArrayDeque<>();
  private long cursor = Store.START;

  Purge(Site site, AvailableCopy copy, Marks agreed, boolean waiting) {
    this.site = site;
    this.copy = copy;
    this.agreed = agreed;
    this.waiting = waiting;
    patient = waiting && !isPressing(site, copy);
    copy.data()
        .buckets()
        .forEach(
            (bucket, store) -> {
              if (store.tombstones() > 0) {
                buckets.add(bucket);
              }
            });
  }

  static boolean isPressing(Site site, AvailableCopy copy) {
    return copy.data().tombstoneBytes() > site.tombstoneShare;
  }

  boolean isDone() {
    return buckets.isEmpty();
  }

  void step() {
    BucketId bucket = buckets.element();
    long now = site.clock.sureMillis();
    long diedBefore =
        patient ? now - site.limits.healing().tombstoneLifetime().toMillis() : Long.MAX_VALUE;
    List<Entry> due = new ArrayList<>();
    int[] visited = {0};
    cursor =
        copy.data()
            .orEmpty(bucket)
            .scan(
                cursor,
                entry -> {
                  // Later writes must be stamped above a purged tombstone, so one from the future
                  // stays.
                  if (entry.isTombstone()
                      && entry.updatedAt() < diedBefore
                      && !site.clock.isAhead(entry.version(), now)) {
                    due.add(entry);
                  }
                  return ++visited[0] < ENTRIES_PER_STEP;
                });
    due.forEach(entry -> copy.purge(bucket, entry, agreed, waiting));
    if (cursor == Store.START) {
      buckets.remove();
    }
  }
}
