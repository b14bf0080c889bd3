package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Change;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.RangeStore;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.List;

/**
 * The part of a range's data that answers one pull.
 *
 * @param bucketSize how many entries the bucket has in all
 * @param expired the removals of the entries that were left out for having expired
 */
record Slice(
    Cursor from,
    Cursor next,
    BucketId bucket,
    int bucketSize,
    List<Entry> entries,
    List<Change> expired) {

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
    if (ids.length == 0) {
      return new Slice(from, Cursor.END, new BucketId(from.bucket()), 0, List.of(), List.of());
    }
    BucketId bucket = new BucketId(ids[0]);
    Store store = requireNonNull(data.of(bucket));
    List<Entry> entries = new ArrayList<>();
    List<Change> expired = new ArrayList<>();
    long[] bytes = {0};
    long hash =
        store.scan(
            ids[0] == from.bucket() ? from.hash() : Store.START,
            entry -> {
              if (entry.isExpiredAt(wallMillis)) {
                expired.add(new Change.Remove(bucket, entry.key()));
              } else {
                entries.add(entry);
                bytes[0] += entry.packed().length;
              }
              return bytes[0] < pull.maxBytes() && entries.size() + expired.size() < pull.maxKeys();
            });
    Cursor nextBucket = ids.length == 1 ? Cursor.END : new Cursor(ids[1], Store.START);
    Cursor next = hash == Store.START ? nextBucket : new Cursor(ids[0], hash);
    return new Slice(from, next, bucket, store.size(), entries, expired);
  }

  boolean last() {
    return next.equals(Cursor.END);
  }

  ToReplica.Batch asBatch(Ballot ballot, long number, Position at) {
    return new ToReplica.Batch(
        ballot,
        number,
        at,
        from,
        next,
        bucket,
        bucketSize,
        ToReplica.Batch.checksumOf(entries),
        entries);
  }
}
