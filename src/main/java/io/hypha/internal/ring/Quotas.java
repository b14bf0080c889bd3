package io.hypha.internal.ring;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;

/**
 * How many seats each node is due. That follows its weight, except that a node holds a range at
 * most once and a zone holds what {@link Zones} demands. A share may be rounded either way, which
 * lets a node keep what it has.
 */
final class Quotas {
  /** A share this near to a whole number is that number. */
  private static final double NOISE = 1e-6;

  private final int[] fewest;
  private final int[] most;
  private final boolean[] capped;

  private Quotas(double[] shares, boolean[] capped) {
    this.capped = capped;
    fewest = Arrays.stream(shares).mapToInt(share -> (int) Math.floor(share + NOISE)).toArray();
    most = Arrays.stream(shares).mapToInt(share -> (int) Math.ceil(share - NOISE)).toArray();
  }

  static Quotas of(int ranges, double[] weights, Zones zones) {
    double[][] zoneWeights = new double[zones.count()][];
    Arrays.setAll(
        zoneWeights,
        zone -> Arrays.stream(zones.members(zone)).mapToDouble(n -> weights[n]).toArray());
    int[] zoneLimits = IntStream.range(0, zones.count()).map(z -> zones.most(z) * ranges).toArray();
    int total = ranges * zones.copies();
    double[] zoneShares =
        fill(
            total,
            level ->
                IntStream.range(0, zones.count())
                    .mapToDouble(
                        zone ->
                            Math.max(
                                zones.fewest(zone) * (double) ranges,
                                Math.min(
                                    zoneLimits[zone], sum(at(level, zoneWeights[zone], ranges)))))
                    .toArray());

    double[] shares = new double[weights.length];
    boolean[] capped = new boolean[weights.length];
    for (int zone = 0; zone < zones.count(); zone++) {
      int[] members = zones.members(zone);
      double[] memberWeights = zoneWeights[zone];
      double[] memberShares = fill(zoneShares[zone], level -> at(level, memberWeights, ranges));
      for (int i = 0; i < members.length; i++) {
        shares[members[i]] = memberShares[i];
        capped[members[i]] = zoneShares[zone] > zoneLimits[zone] - NOISE;
      }
    }
    return new Quotas(shares, capped);
  }

  /** How many of these seats each node has. Nodes that leave are not counted. */
  static int[] loads(int[][] seats, int nodes) {
    int[] loads = new int[nodes];
    Arrays.stream(seats).flatMapToInt(Arrays::stream).filter(n -> n >= 0).forEach(n -> loads[n]++);
    return loads;
  }

  /** By how many seats a load is above or below a node's quota. */
  int missedBy(int node, int load) {
    return Math.max(0, Math.max(fewest[node] - load, load - most[node]));
  }

  /** Whether a node's zone is due all that it may hold, so that it should gain from rounding. */
  boolean isCapped(int node) {
    return capped[node];
  }

  boolean areMetBy(int[][] seats) {
    int[] loads = loads(seats, most.length);
    return IntStream.range(0, loads.length).allMatch(node -> missedBy(node, loads[node]) == 0);
  }

  private static double[] at(double level, double[] weights, int limit) {
    return Arrays.stream(weights).map(weight -> Math.min(limit, level * weight)).toArray();
  }

  /** Finds by bisection the level at which shares that rise with it add up to a total. */
  private static double[] fill(double total, DoubleFunction<double[]> sharesAt) {
    double low = 0;
    double high = 0x1p64;
    for (int step = 0; step < 128; step++) {
      double level = (low + high) / 2;
      if (sum(sharesAt.apply(level)) < total) {
        low = level;
      } else {
        high = level;
      }
    }
    return sharesAt.apply(high);
  }

  // DoubleStream.sum leaves its order and precision open, and every JVM must get the same ring.
  private static double sum(double[] values) {
    double sum = 0;
    for (double value : values) {
      sum += value;
    }
    return sum;
  }
}
