package io.hypha.internal.merge;

import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;

/**
 * Builds the dots of an entry: its own, then the latest of each other origin, newest origin first.
 */
final class Lineage {
  private static final int MOST_OTHERS = 15;

  private final Dot own;
  private final TreeMap<Long, Long> others = new TreeMap<>(Comparator.reverseOrder());

  Lineage(Dot own) {
    this.own = own;
  }

  /** The entry, naming these writes too. */
  static Entry extend(Entry entry, List<Dot> further) {
    List<Dot> before = entry.dots();
    Lineage lineage = new Lineage(entry.dot());
    before.forEach(lineage::add);
    further.forEach(lineage::add);
    List<Dot> dots = lineage.dots();
    if (dots.equals(before)) {
      return entry;
    }
    return entry.isTombstone()
        ? Entry.tombstone(entry.key(), entry.version(), entry.updatedAt(), dots)
        : Entry.of(
            entry.key(), entry.value(), entry.version(), entry.updatedAt(), entry.deadline(), dots);
  }

  void add(Dot dot) {
    if (dot.origin() != own.origin()) {
      others.merge(dot.origin(), dot.counter(), Math::max);
    }
  }

  List<Dot> dots() {
    List<Dot> dots = new ArrayList<>(List.of(own));
    others.forEach((origin, counter) -> dots.add(new Dot(origin, counter)));
    return dots.subList(0, Math.min(dots.size(), 1 + MOST_OTHERS));
  }
}
