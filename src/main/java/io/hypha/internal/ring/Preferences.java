package io.hypha.internal.ring;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import io.hypha.internal.ring.Placement.Host;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Ranks the nodes for each range by hashing, so that one more or fewer disturbs the order little.
 */
final class Preferences {
  private static final Hasher64 HASH = Hashing.xxh3_64();

  private record Point(long position, int node) {}

  private Preferences() {}

  /** For each range, every node from the most wanted to the least. Weights are at most 1. */
  static int[][] of(Layout layout, List<Host> hosts, double[] weights) {
    long[] names =
        hosts.stream()
            .mapToLong(host -> HASH.hashBytesToLong(host.id().name().getBytes(UTF_8)))
            .toArray();
    IntFunction<int[]> ranking =
        switch (layout.strategy()) {
          case RING -> clockwise(names, weights, layout.virtualNodes());
          case RENDEZVOUS -> range -> byScore(names, weights, range);
        };
    return IntStream.range(0, layout.ranges()).mapToObj(ranking).toArray(int[][]::new);
  }

  /** Consistent hashing: the nodes as a walk around the circle from the range first meets them. */
  private static IntFunction<int[]> clockwise(long[] names, double[] weights, int virtualNodes) {
    Point[] circle =
        IntStream.range(0, names.length)
            .boxed()
            .flatMap(
                node ->
                    IntStream.range(0, (int) Math.ceil(virtualNodes * weights[node]))
                        .mapToObj(i -> new Point(HASH.hashLongLongToLong(names[node], i), node)))
            .sorted(Comparator.comparingLong(Point::position))
            .toArray(Point[]::new);
    long[] positions = Arrays.stream(circle).mapToLong(Point::position).toArray();
    return range -> {
      int found = Arrays.binarySearch(positions, HASH.hashLongLongToLong(0, range));
      int[] order = new int[names.length];
      BitSet met = new BitSet();
      int count = 0;
      for (int at = found < 0 ? -found - 1 : found; count < order.length; at++) {
        int node = circle[at % circle.length].node();
        if (!met.get(node)) {
          met.set(node);
          order[count++] = node;
        }
      }
      return order;
    };
  }

  /** Rendezvous hashing: each node draws an exponential delay at the rate of its weight. */
  private static int[] byScore(long[] names, double[] weights, int range) {
    double[] delays = new double[names.length];
    for (int node = 0; node < names.length; node++) {
      double uniform = ((HASH.hashLongLongToLong(names[node], range) >>> 11) + 1) * 0x1p-53;
      // Math.log may differ between processors; StrictMath.log does not.
      delays[node] = -StrictMath.log(uniform) / weights[node];
    }
    return IntStream.range(0, names.length)
        .boxed()
        .sorted(Comparator.comparingDouble(node -> delays[node]))
        .mapToInt(Integer::intValue)
        .toArray();
  }
}
