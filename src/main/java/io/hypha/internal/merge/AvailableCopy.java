package io.hypha.internal.merge;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Change;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.RangeStore;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A node's copy of one range's available buckets.
 *
 * <p>Every entry names the write that made it, and the copy's {@link Marks} say which writes it has
 * seen. So when one copy has an entry and another lacks it, the marks tell whether the second has
 * yet to get it or has got rid of it. A deleted key therefore stays deleted with or without its
 * tombstone, however long a copy was away. The tombstone's job is to beat older writes that this
 * copy has <em>not</em> seen.
 */
public final class AvailableCopy {
  private final RangeStore data;
  private final Marks seen = new Marks();
  private final Map<BucketId, Long> floors = new HashMap<>();

  /** What every holder is known to have seen. */
  private Marks stable = new Marks();

  private long purged;
  private long newest;
  private long revision;

  public AvailableCopy(long seed) {
    data = new RangeStore(seed);
  }

  /** For reading, and for making room. */
  public RangeStore data() {
    return data;
  }

  /** The live marks. Raise them only over writes that have been merged. */
  public Marks seen() {
    return seen;
  }

  public Knowledge knowledge() {
    return new Knowledge(Marks.of(seen.dots()), Map.copyOf(floors), purged);
  }

  /** Rises whenever the copy gains something that another may lack. */
  public long revision() {
    return revision;
  }

  public boolean isBlank() {
    return data.isEmpty() && floors.isEmpty() && seen.isEmpty();
  }

  public @Nullable Entry get(BucketId bucket, byte[] key) {
    Store store = data.of(bucket);
    return store == null ? null : store.get(key);
  }

  /**
   * Replaces all that a key has here, with a value or else a tombstone. The version is the stamp,
   * or higher if the key has had one as high.
   */
  public Entry write(
      BucketId bucket,
      byte[] key,
      byte @Nullable [] value,
      long deadline,
      Dot dot,
      long stamp,
      long now) {
    Entry stored = get(bucket, key);
    long version = Math.max(above(bucket, stamp), stored == null ? 0 : stored.version() + 1);
    List<Dot> dots = lineage(dot, Siblings.of(stored));
    Entry written =
        value == null
            ? Entry.tombstone(key, version, now, dots)
            : Entry.of(key, value, version, now, deadline, dots);
    store(bucket, key, written);
    revision++;
    return written;
  }

  /** The least version from a stamp on that no flush or forgotten tombstone is above. */
  public long above(BucketId bucket, long stamp) {
    return Math.max(stamp, Math.max(purged, floorOf(bucket)) + 1);
  }

  /** Drops a bucket's entries up to a version, and refuses such entries from now on. */
  public void flush(BucketId bucket, long floor) {
    if (floor <= floorOf(bucket)) {
      return;
    }
    floors.put(bucket, floor);
    revision++;
    if (newest <= floor) {
      data.apply(new Change.Clear(bucket));
      return;
    }
    for (Entry stored : entries(bucket)) {
      if (stored.version() <= floor || stored.isBundle()) {
        List<Entry> left =
            stored.siblings().stream().filter(each -> each.version() > floor).toList();
        store(bucket, stored.key(), Siblings.reduce(bucket, left));
      }
    }
  }

  public List<Entry> entries(BucketId bucket) {
    List<Entry> entries = new ArrayList<>();
    data.orEmpty(bucket).scan(Store.START, entries::add);
    return entries;
  }

  /** Takes another copy's flushes and purges. Its marks follow only after its entries. */
  public void learn(Knowledge other) {
    other.floors().forEach(this::flush);
    purged = Math.max(purged, other.purged());
  }

  /**
   * Merges what another copy has under a key, and says whether that brought a write that is
   * concurrent with one here.
   *
   * @param theirSeen writes that the other copy had seen by then
   */
  public boolean merge(BucketId bucket, byte[] key, @Nullable Entry theirs, Marks theirSeen) {
    Entry stored = get(bucket, key);
    List<Entry> own = Siblings.of(stored);
    List<Entry> others = Siblings.of(theirs);
    List<Entry> kept = new ArrayList<>(2);
    for (Entry sibling : own) {
      Entry twin = twinOf(sibling, others);
      if (twin != null) {
        kept.add(
            twin.isTombstone()
                ? Lineage.extend(twin, sibling.dots())
                : Lineage.extend(sibling, twin.dots()));
      } else if (!theirSeen.covers(sibling.dot())) {
        kept.add(sibling);
      } else if (!isAccountedFor(sibling)) {
        kept.add(Siblings.buried(sibling));
      }
    }
    boolean conflict = false;
    for (Entry sibling : others) {
      if (twinOf(sibling, own) != null || sibling.version() <= floorOf(bucket)) {
        continue;
      }
      if (!seen.covers(sibling.dot())) {
        conflict |= conflicts(sibling, own, theirSeen);
        kept.add(sibling);
      } else if (isStillNeeded(bucket, sibling, own)) {
        kept.add(Siblings.buried(sibling));
      }
    }
    Entry merged = Siblings.reduce(bucket, kept);
    if (merged != null && kept.size() > 1) {
      merged =
          Siblings.reduce(
              bucket, merged.siblings().stream().map(each -> inherit(bucket, each, kept)).toList());
    }
    if (!isSame(stored, merged)) {
      store(bucket, key, merged);
      revision++;
    }
    return conflict;
  }

  /**
   * Turns what has expired under a key into a tombstone, since it may hide an older value
   * elsewhere.
   */
  public void expire(BucketId bucket, byte[] key, long now) {
    store(bucket, key, Siblings.reduce(bucket, Siblings.asOf(get(bucket, key), now)));
  }

  /** Notes that every holder has seen these writes. */
  public void stabilize(Marks everywhere) {
    stable = everywhere;
  }

  /**
   * Removes a stored entry if it is all tombstones, of writes and over writes that the marks cover.
   */
  public void purge(BucketId bucket, Entry stored, Marks agreed, boolean anyAbsent) {
    // Only its tombstone keeps out the write of an origin that is forgotten.
    Predicate<Dot> settled =
        dot -> agreed.covers(dot) || (!anyAbsent && seen.hasForgotten(dot.origin()));
    if (stored.siblings().stream()
        .allMatch(each -> each.isTombstone() && each.dots().stream().allMatch(settled))) {
      purged = Math.max(purged, stored.version());
      store(bucket, stored.key(), null);
    }
  }

  public static boolean isSame(@Nullable Entry one, @Nullable Entry other) {
    return Arrays.equals(one == null ? null : one.packed(), other == null ? null : other.packed());
  }

  /** A write need not name an earlier one that every holder has seen, and has seen replaced. */
  private List<Dot> lineage(Dot dot, List<Entry> replaced) {
    Lineage lineage = new Lineage(dot);
    for (Entry each : replaced) {
      lineage.add(each.dot());
      for (Dot inherited : each.dots()) {
        if (!stable.covers(each.dot()) || !stable.covers(inherited)) {
          lineage.add(inherited);
        }
      }
    }
    return lineage.dots();
  }

  /**
   * An entry takes on the dots of those that give way to it, or their writes could return once it
   * is deleted and purged. If it replaced them, it needs only those that the marks do not cover.
   */
  private Entry inherit(BucketId bucket, Entry survivor, List<Entry> rivals) {
    List<Dot> lost = new ArrayList<>();
    for (Entry rival : rivals) {
      if (Siblings.replaces(survivor, rival)) {
        rival.dots().stream().filter(dot -> !seen.covers(dot)).forEach(lost::add);
      } else if (!bucket.keepsSiblings() && !rival.dot().equals(survivor.dot())) {
        lost.addAll(rival.dots());
      }
    }
    return lost.isEmpty() ? survivor : Lineage.extend(survivor, lost);
  }

  /**
   * Whether a write that was seen and is gone here must come back as a tombstone, for what it has
   * taken on since.
   */
  private boolean isStillNeeded(BucketId bucket, Entry sibling, List<Entry> own) {
    return !isAccountedFor(sibling)
        && (!bucket.keepsSiblings()
            || (sibling.isTombstone()
                && own.stream().anyMatch(held -> Siblings.replaces(sibling, held))));
  }

  /** Whether marks alone would keep out an entry and all that it replaced. */
  private boolean isAccountedFor(Entry sibling) {
    return sibling.dots().stream()
        .allMatch(dot -> seen.covers(dot) || seen.hasForgotten(dot.origin()));
  }

  private static boolean conflicts(Entry arrived, List<Entry> own, Marks theirSeen) {
    for (Entry held : own) {
      // A later write may know nothing of a tombstone that its own copy has purged.
      boolean moot =
          held.isTombstone() && (arrived.isTombstone() || held.version() < arrived.version());
      if (!moot
          && !Siblings.replaces(arrived, held)
          && !Siblings.replaces(held, arrived)
          && !theirSeen.covers(held.dot())) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Entry twinOf(Entry sibling, List<Entry> among) {
    for (Entry other : among) {
      if (other.dot().equals(sibling.dot())) {
        return other;
      }
    }
    return null;
  }

  private long floorOf(BucketId bucket) {
    return floors.getOrDefault(bucket, 0L);
  }

  private void store(BucketId bucket, byte[] key, @Nullable Entry entry) {
    if (entry == null) {
      data.apply(new Change.Remove(bucket, key));
    } else {
      data.apply(new Change.Put(bucket, entry));
      newest = Math.max(newest, entry.version());
    }
  }
}
