package io.hypha.internal.store;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * The asking side of a Merkle comparison of one bucket. It goes through the hashes in order, and
 * cuts each stretch that differs more finely, down to single entries. The other side keeps no
 * state, and both stores may change meanwhile.
 */
public final class Descent {
  private static final int FAN_OUT = 16;
  private static final int MOST_STRETCHES = 256;

  /** About the most entries under one sketch, which bounds the work that its answer makes. */
  private static final int WINDOW_ENTRIES = 8_192;

  /** The ends of the stretches that lie ahead. */
  private final TreeSet<Long> cuts = new TreeSet<>();

  private long from;

  public Descent(long from) {
    this.from = from;
  }

  public boolean isDone() {
    return from == Store.END;
  }

  /** The next sketch to send, for an answer of about {@code maxBytes}. */
  public Sketch sketch(Store store, int maxBytes) {
    if (cuts.isEmpty()) {
      long width = Store.END / Integer.highestOneBit(2 * (store.size() / WINDOW_ENTRIES) + 1);
      cuts.add(Math.min(Store.END, (from / width + 1) * width));
    }
    // Stretches that the answer has no room for are digested again for the next.
    long answerable = (long) maxBytes * store.size() / Math.max(1, store.packedBytes());
    long most = Math.min(MOST_STRETCHES, FAN_OUT + 4 * answerable);
    List<Sketch.Stretch> stretches = new ArrayList<>();
    long start = from;
    for (Iterator<Long> ends = cuts.iterator(); ends.hasNext() && stretches.size() < most; ) {
      long end = ends.next();
      stretches.add(
          new Sketch.Stretch(end, store.digest(start, end), isDivisible(store, start, end)));
      start = end;
    }
    return new Sketch(from, stretches);
  }

  public void advance(Store store, Sketch sketch, Difference answer) {
    from = answer.next();
    cuts.headSet(from, true).clear();
    for (int i = 0; i < sketch.stretches().size(); i++) {
      Sketch.Stretch stretch = sketch.stretches().get(i);
      if (sketch.startOf(i) >= from && stretch.divisible() && !answer.shared().get(i)) {
        divide(store, sketch.startOf(i), stretch.end());
      }
    }
  }

  static boolean isDivisible(Store store, long start, long end) {
    return hashes(store, start, end, 2).size() >= 2;
  }

  private void divide(Store store, long start, long end) {
    NavigableSet<Long> hashes = hashes(store, start, end, 2 * FAN_OUT);
    if (hashes.size() < 2 * FAN_OUT) {
      hashes.pollFirst();
      cuts.addAll(hashes);
    } else {
      for (int part = 1; part < FAN_OUT; part++) {
        cuts.add(start + (end - start) * part / FAN_OUT);
      }
    }
  }

  /** The distinct hashes in a stretch, until there are enough. */
  private static NavigableSet<Long> hashes(Store store, long start, long end, int enough) {
    TreeSet<Long> hashes = new TreeSet<>();
    store.scan(
        start,
        end,
        entry -> {
          hashes.add(store.hashOf(entry));
          return hashes.size() < enough;
        });
    return hashes;
  }
}
