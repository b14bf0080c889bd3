package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Note;
import io.hypha.internal.merge.Siblings;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Runs one operation against a copy of an available bucket, and notes what it wrote. */
final class AvailableWorkspace implements Keys {
  /**
   * What lets a workspace write.
   *
   * @param informed no other copy can have a write that this one has not seen, so an absent key
   *     needs no tombstone
   */
  record Pen(Dot dot, long stamp, boolean informed) {}

  private final Site site;
  private final AvailableCopy copy;
  private final BucketId bucket;
  private final long now;
  private final @Nullable Pen pen;
  private final List<byte[]> keysRead = new ArrayList<>(1);
  private final List<Entry> written = new ArrayList<>(1);
  private long floor;

  AvailableWorkspace(Site site, AvailableCopy copy, BucketId bucket, long now, @Nullable Pen pen) {
    this.site = site;
    this.copy = copy;
    this.bucket = bucket;
    this.now = now;
    this.pen = pen;
  }

  /** Runs an operation. If it throws, what it had written stays, and must still be replicated. */
  Outcome run(Operation operation, RangeId range) {
    try {
      return operation.run(this);
    } catch (RuntimeException bug) {
      site.shell.operationFailed(range, bug);
      return Failures.of(
          !written.isEmpty() || floor > 0, "the command failed, as the node's log tells");
    }
  }

  List<byte[]> keysRead() {
    return keysRead;
  }

  /** What it wrote, if anything. All has one dot, so only the last entry of a key may be sent. */
  @Nullable Note note() {
    if (written.size() > 1) {
      written.removeIf(entry -> !entry.equals(copy.get(bucket, entry.key())));
    }
    return written.isEmpty() && floor == 0 ? null : new Note(bucket, floor, written);
  }

  @Override
  public long now() {
    return now;
  }

  @Override
  public @Nullable Entry get(byte[] key) {
    Entry stored = stored(key);
    return stored == null
        ? null
        : Siblings.view(stored, now, stored.isBundle() ? site.shell.resolverOf(bucket) : null);
  }

  @Override
  public List<Entry> siblings(byte[] key) {
    List<Entry> siblings = Siblings.asOf(stored(key), now);
    return siblings.stream().allMatch(Entry::isTombstone) ? List.of() : siblings;
  }

  @Override
  public Entry put(byte[] key, byte[] value, long deadline) {
    return write(key, value, deadline);
  }

  @Override
  public boolean remove(byte[] key) {
    List<Entry> siblings = siblings(key);
    if (!siblings.isEmpty() || !pen().informed()) {
      write(key, null, Entry.NEVER);
    }
    return !siblings.isEmpty() && !siblings.get(0).isTombstone();
  }

  @Override
  public void clear() {
    floor = copy.above(bucket, site.clock.sure(pen().stamp()));
    copy.flush(bucket, floor);
    written.clear();
    // What is left was stamped in the future. A floor up there would swallow later writes.
    copy.entries(bucket).forEach(entry -> write(entry.key(), null, Entry.NEVER));
  }

  @Override
  public void clearAllBuckets() {
    throw new IllegalStateException("available buckets are flushed one by one");
  }

  @Override
  public int size() {
    Store store = copy.data().orEmpty(bucket);
    return store.size() - store.tombstones();
  }

  @Override
  public int expiring() {
    return Math.min(size(), copy.data().orEmpty(bucket).expiring());
  }

  @Override
  public long scan(long cursor, Predicate<Entry> visitor) {
    int[] skipped = {0};
    return copy.data()
        .orEmpty(bucket)
        .scan(
            cursor,
            stored -> {
              Entry entry = Siblings.view(stored, now, null);
              return entry == null ? ++skipped[0] < Expiry.BATCH : visitor.test(entry);
            });
  }

  private @Nullable Entry stored(byte[] key) {
    keysRead.add(key);
    Entry stored = copy.get(bucket, key);
    if (stored == null || !stored.isExpiredAt(now)) {
      return stored;
    }
    copy.expire(bucket, key, site.clock.sureMillis());
    return copy.get(bucket, key);
  }

  private Entry write(byte[] key, byte @Nullable [] value, long deadline) {
    Entry entry = copy.write(bucket, key, value, deadline, pen().dot(), pen().stamp(), now);
    site.clock.observe(entry.version());
    written.add(entry);
    return entry;
  }

  private Pen pen() {
    if (pen == null) {
      throw new IllegalStateException("an operation that calls itself a read tried to write");
    }
    return pen;
  }
}
