package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Change;
import io.hypha.internal.store.Difference;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.RangeStore;
import io.hypha.internal.store.Sketch;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.List;

/**
 * The part of a range's data that answers one pull.
 *
 * @param expired the removals of the entries that were left out for having expired
 */
record Slice(
    Cursor from, Cursor next, BucketId bucket, Difference difference, List<Change> expired) {
  /** For an owner that cannot record removals now: it sends every entry, and removes them later. */
  static final long NOTHING_EXPIRES = Long.MIN_VALUE;

  static Slice of(RangeStore data, ToOwner.Pull pull, long wallMillis) {
    Cursor from = pull.from();
    long[] ids =
        data.buckets().keySet().stream()
            .mapToLong(BucketId::value)
            .filter(id -> id >= from.bucket())
            .sorted()
            .toArray();
    Sketch sketch = pull.sketch();
    if (ids.length == 0 || (sketch != null && ids[0] != from.bucket())) {
      // The holder learns which bucket is next, and sketches that one.
      return new Slice(
          from, startOf(ids, 0), new BucketId(from.bucket()), Difference.none(), List.of());
    }
    BucketId bucket = new BucketId(ids[0]);
    if (sketch == null) {
      sketch = Sketch.blank(ids[0] == from.bucket() ? from.hash() : Store.START);
    }
    Difference all = Difference.of(data.orEmpty(bucket), sketch, pull.maxKeys(), pull.maxBytes());
    List<Entry> live = new ArrayList<>();
    List<Change> expired = new ArrayList<>();
    for (Entry entry : all.entries()) {
      if (entry.isExpiredAt(wallMillis)) {
        expired.add(new Change.Remove(bucket, entry.key()));
      } else {
        live.add(entry);
      }
    }
    Cursor next = all.next() == Store.END ? startOf(ids, 1) : new Cursor(ids[0], all.next());
    return new Slice(from, next, bucket, expired.isEmpty() ? all : all.with(live), expired);
  }

  boolean last() {
    return next.equals(Cursor.END);
  }

  ToReplica.Batch asBatch(Ballot ballot, long number, Position at) {
    return new ToReplica.Batch(ballot, number, at, from, next, bucket, difference);
  }

  private static Cursor startOf(long[] buckets, int index) {
    return index < buckets.length ? new Cursor(buckets[index], Store.START) : Cursor.END;
  }
}
