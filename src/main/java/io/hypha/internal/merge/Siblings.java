package io.hypha.internal.merge;

import com.dynatrace.hash4j.hashing.HashStream64;
import com.dynatrace.hash4j.hashing.Hashing;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The order among the entries that one key of an available bucket has had. */
public final class Siblings {
  /** By version; origins part equal ones. A write's version is above all that it replaced. */
  private static final Comparator<Entry> LATEST_FIRST =
      Comparator.comparingLong(Entry::version)
          .thenComparingLong(entry -> entry.dot().origin())
          .thenComparingLong(entry -> entry.dot().counter())
          .reversed();

  /** Keeps the version of a key in conflict exact in JSON, and below every version of a write. */
  private static final long CONFLICT_VERSION_MASK = (1L << 48) - 1;

  private Siblings() {}

  public static List<Entry> of(@Nullable Entry stored) {
    return stored == null ? List.of() : stored.siblings();
  }

  /** With those that have expired as tombstones. */
  public static List<Entry> asOf(@Nullable Entry stored, long now) {
    return of(stored).stream().map(each -> each.isExpiredAt(now) ? buried(each) : each).toList();
  }

  /** The version that a key with these entries shows. In a conflict it changes with any of them. */
  public static long versionOf(List<Entry> siblings) {
    if (siblings.size() == 1) {
      return siblings.get(0).version();
    }
    HashStream64 hash = Hashing.komihash5_0().hashStream();
    siblings.forEach(each -> hash.putLong(each.dot().origin()).putLong(each.dot().counter()));
    return (hash.getAsLong() & CONFLICT_VERSION_MASK) + 1;
  }

  /**
   * What a command sees of a stored entry; null if the key is absent. A sibling that is deleted or
   * expired hides those older than itself, so that none is ever uncovered.
   */
  public static @Nullable Entry view(Entry stored, long now, @Nullable Resolver resolver) {
    if (!stored.isBundle()) {
      return isLive(stored, now) ? stored : null;
    }
    List<Entry> siblings = stored.siblings();
    List<Entry> visible = siblings.stream().takeWhile(each -> isLive(each, now)).toList();
    if (visible.isEmpty()) {
      return null;
    }
    Entry latest = visible.get(0);
    byte[] value =
        resolver == null || visible.size() == 1 ? latest.value() : resolver.resolve(visible);
    return Entry.of(
        latest.key(), value, versionOf(siblings), latest.updatedAt(), latest.deadline());
  }

  public static boolean isLive(Entry sibling, long now) {
    return !sibling.isTombstone() && !sibling.isExpiredAt(now);
  }

  /** The same write as a tombstone. Every copy makes the same one. */
  static Entry buried(Entry sibling) {
    long diedAt = sibling.deadline() == Entry.NEVER ? sibling.updatedAt() : sibling.deadline();
    return Entry.tombstone(sibling.key(), sibling.version(), diedAt, sibling.dots());
  }

  /** Whether one write was made in the knowledge of another. */
  static boolean replaces(Entry later, Entry earlier) {
    Dot old = earlier.dot();
    return !later.dot().equals(old)
        && later.dots().stream()
            .anyMatch(dot -> dot.origin() == old.origin() && dot.counter() >= old.counter());
  }

  /** What a bucket stores of these entries; null if there are none. */
  static @Nullable Entry reduce(BucketId bucket, List<Entry> entries) {
    if (entries.size() <= 1) {
      return entries.isEmpty() ? null : entries.get(0);
    }
    if (!bucket.keepsSiblings()) {
      return Collections.min(entries, LATEST_FIRST);
    }
    List<Entry> concurrent =
        entries.stream()
            .filter(each -> entries.stream().noneMatch(other -> replaces(other, each)))
            .sorted(LATEST_FIRST)
            .toList();
    return concurrent.size() == 1 ? concurrent.get(0) : Entry.bundle(concurrent);
  }
}
