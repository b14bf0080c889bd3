package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/** The owner's side of one whole copy: a scan of its live data, with one chunk in flight. */
final class WholeCopy {
  private final long id;
  private final RangeCopy source;

  /** A bucket that appears later is made of records alone, and those are sent anyway. */
  private final ArrayDeque<BucketId> buckets;

  private long cursor = Store.START;
  private int sent;
  private int acknowledged;

  WholeCopy(long id, RangeCopy source) {
    this.id = id;
    this.source = source;
    buckets = new ArrayDeque<>(source.data().buckets().keySet());
  }

  boolean isWaiting() {
    return acknowledged < sent;
  }

  boolean isDone() {
    return sent > 0 && !isWaiting() && buckets.isEmpty();
  }

  ToReplica.Chunk next(Ballot ballot, int maxBytes) {
    BucketId bucket = buckets.isEmpty() ? BucketId.SYSTEM : buckets.element();
    Store store = buckets.isEmpty() ? null : source.data().of(bucket);
    List<Entry> entries = new ArrayList<>();
    long[] bytes = {0};
    cursor =
        store == null
            ? Store.START
            : store.scan(
                cursor,
                entry -> {
                  entries.add(entry);
                  bytes[0] += entry.packed().length;
                  return bytes[0] < maxBytes;
                });
    if (cursor == Store.START) {
      buckets.poll();
    }
    int size = store == null ? 0 : store.size();
    return new ToReplica.Chunk(
        ballot, id, sent++, source.position(), bucket, size, entries, buckets.isEmpty());
  }

  void acknowledge(ToOwner.ChunkAck ack) {
    if (ack.copy() == id && ack.index() == acknowledged) {
      acknowledged++;
    }
  }
}
