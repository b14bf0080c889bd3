package io.hypha.internal.ring;

import java.util.Arrays;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;

/**
 * How many ranges each node holds, and how many of those it owns. Both follow its weight, except
 * that a node holds a range at most once and a zone holds what {@link Zones} demands.
 */
record Quotas(int[] held, int[] owned) {
  static Quotas of(int ranges, double[] weights, Zones zones) {
    int[] held = held(ranges, weights, zones);
    double totalWeight = sum(weights);
    double[] shares = Arrays.stream(weights).map(weight -> ranges * weight / totalWeight).toArray();
    return new Quotas(held, round(shares, ranges, held));
  }

  private static int[] held(int ranges, double[] weights, Zones zones) {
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

    // Zones are rounded before their nodes, so that rounding cannot break a zone's bounds.
    int[] zoneQuotas = round(zoneShares, total, zoneLimits);
    int[] held = new int[weights.length];
    for (int zone = 0; zone < zones.count(); zone++) {
      int[] members = zones.members(zone);
      double[] memberWeights = zoneWeights[zone];
      int[] limits = new int[members.length];
      Arrays.fill(limits, ranges);
      double[] shares = fill(zoneShares[zone], level -> at(level, memberWeights, ranges));
      int[] quotas = round(shares, zoneQuotas[zone], limits);
      for (int i = 0; i < members.length; i++) {
        held[members[i]] = quotas[i];
      }
    }
    return held;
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

  /** Rounds shares down, then gives what is left of the total to those that lost most. */
  private static int[] round(double[] shares, int total, int[] limits) {
    int[] whole = new int[shares.length];
    Arrays.setAll(whole, i -> Math.min((int) shares[i], limits[i]));
    for (int left = total - Arrays.stream(whole).sum(); left > 0; left--) {
      int next = -1;
      for (int i = 0; i < whole.length; i++) {
        if (whole[i] < limits[i]
            && (next < 0 || shares[i] - whole[i] > shares[next] - whole[next])) {
          next = i;
        }
      }
      whole[next]++;
    }
    return whole;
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
