package io.hypha.internal.store;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.zip.CRC32C;

/**
 * What a store has that another's {@link Sketch} lacks. From the sketch's start up to {@code next},
 * it has exactly these entries, and the other's in the stretches that are shared.
 *
 * @param shared by their index, the stretches in which it has every entry that was sketched
 * @param size how many entries the store has in all
 * @param checksum CRC-32C of the entries
 */
public record Difference(long next, BitSet shared, int size, int checksum, List<Entry> entries) {
  /** Answers up to the first stretch that needs a finer sketch, or until it has about this much. */
  public static Difference of(Store store, Sketch sketch, int maxKeys, int maxBytes) {
    BitSet shared = new BitSet();
    List<Entry> entries = new ArrayList<>();
    long[] bytes = {0};
    BooleanSupplier hasRoom = () -> entries.size() < maxKeys && bytes[0] < maxBytes;
    long next = sketch.from();
    for (int i = 0; i < sketch.stretches().size(); i++) {
      int index = i;
      Sketch.Stretch stretch = sketch.stretches().get(index);
      long start = sketch.startOf(index);
      if (store.digest(start, stretch.end()) == stretch.digest()) {
        shared.set(index);
        next = next == start ? stretch.end() : next;
      } else if (next == start
          && hasRoom.getAsBoolean()
          && !(stretch.divisible() && Descent.isDivisible(store, start, stretch.end()))) {
        next =
            store.scan(
                start,
                stretch.end(),
                entry -> {
                  if (stretch.digest() != 0 && store.digestOf(entry) == stretch.digest()) {
                    shared.set(index);
                  } else {
                    entries.add(entry);
                    bytes[0] += entry.packed().length;
                  }
                  return hasRoom.getAsBoolean();
                });
      }
    }
    return new Difference(next, shared, store.size(), checksumOf(entries), entries);
  }

  /** Of a store that has nothing left to show. */
  public static Difference none() {
    return new Difference(Store.END, new BitSet(), 0, checksumOf(List.of()), List.of());
  }

  public Difference with(List<Entry> fewer) {
    return new Difference(next, shared, size, checksumOf(fewer), fewer);
  }

  public boolean isIntact() {
    return checksum == checksumOf(entries);
  }

  public long bytes() {
    return entries.stream().mapToLong(entry -> entry.packed().length).sum();
  }

  /**
   * The sketched store's entries in the part that is answered: of the shared stretches, or of the
   * rest.
   */
  public List<Entry> select(Store sketched, Sketch sketch, boolean ofShared) {
    List<Entry> selected = new ArrayList<>();
    for (int i = 0; i < sketch.stretches().size(); i++) {
      if (shared.get(i) == ofShared) {
        sketched.scan(
            sketch.startOf(i), Math.min(next, sketch.stretches().get(i).end()), selected::add);
      }
    }
    return selected;
  }

  private static int checksumOf(List<Entry> entries) {
    CRC32C crc = new CRC32C();
    entries.forEach(entry -> crc.update(entry.packed()));
    return (int) crc.getValue();
  }
}
