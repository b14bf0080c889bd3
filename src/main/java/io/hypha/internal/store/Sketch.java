package io.hypha.internal.store;

import java.util.List;

/**
 * The digests of adjoining stretches of one store, which another answers with a {@link Difference}.
 *
 * @param from the hash at which the first stretch begins
 */
public record Sketch(long from, List<Stretch> stretches) {
  /**
   * A run of hashes.
   *
   * @param end the hash at which the next begins
   * @param divisible whether it has entries of several hashes, and so could be sketched more finely
   */
  public record Stretch(long end, long digest, boolean divisible) {}

  /** Of a store that has nothing from a hash on. */
  public static Sketch blank(long from) {
    return new Sketch(from, List.of(new Stretch(Store.END, 0, false)));
  }

  public long startOf(int index) {
    return index == 0 ? from : stretches.get(index - 1).end();
  }
}
