package io.hypha.internal.merge;

import io.hypha.internal.store.Dot;
import java.util.List;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * A version vector: for each origin, the counter up to which a copy has seen all of its writes to a
 * range. A write that the marks cover and the copy lacks was replaced, deleted or flushed.
 */
public final class Marks {
  /** Beyond this many origins the oldest are forgotten, which bounds the marks. */
  static final int MOST_ORIGINS = 1_024;

  private final TreeMap<Long, Long> counters = new TreeMap<>();

  public static Marks of(List<Dot> dots) {
    Marks marks = new Marks();
    dots.forEach(marks::raise);
    return marks;
  }

  /** The latest write of each origin, oldest origin first. */
  public List<Dot> dots() {
    return counters.entrySet().stream()
        .map(each -> new Dot(each.getKey(), each.getValue()))
        .toList();
  }

  public boolean isEmpty() {
    return counters.isEmpty();
  }

  public long counterOf(long origin) {
    return counters.getOrDefault(origin, 0L);
  }

  public boolean covers(Dot dot) {
    return dot.counter() <= counterOf(dot.origin());
  }

  public void raise(Dot dot) {
    if (!covers(dot)) {
      counters.put(dot.origin(), dot.counter());
      if (counters.size() > MOST_ORIGINS) {
        counters.pollFirstEntry();
      }
    }
  }

  /** What both have seen. */
  public Marks meet(Marks other) {
    Marks both = new Marks();
    counters.forEach(
        (origin, counter) ->
            both.raise(new Dot(origin, Math.min(counter, other.counterOf(origin)))));
    return both;
  }

  /**
   * An origin above all that are known. Its low bits are random, so that no other copy takes it
   * too.
   */
  public long newOrigin(long wallMillis, RandomGenerator random) {
    int randomBits = 21;
    long newest = counters.isEmpty() ? 0 : counters.lastKey() >>> randomBits;
    return Math.max(wallMillis, newest + 1) << randomBits | random.nextInt(1 << randomBits);
  }

  /** Whether an origin is halfway to being forgotten, so that its copy should take a new one. */
  public boolean isAging(long origin) {
    return counters.size() > MOST_ORIGINS / 2 && counters.tailMap(origin).size() > MOST_ORIGINS / 2;
  }

  boolean hasForgotten(long origin) {
    return counters.size() == MOST_ORIGINS && origin < counters.firstKey();
  }

  @Override
  public String toString() {
    return counters.toString();
  }
}
