package io.hypha.internal.ring;

import java.util.Arrays;
import java.util.BitSet;

/**
 * Fills the seats of every range at the least total cost that meets the quotas and the zones.
 *
 * <p>This is a minimum-cost flow, solved by successive shortest paths. Each range starts with the
 * nodes that are cheapest for it, whatever their quotas. Then seats are passed along chains: one
 * node gives a seat to a second, which gives one of its others to a third, and so on, so that only
 * the two ends see their load change. Load outside a quota is fined more than any chain costs. The
 * chain that saves most goes first, which keeps the seating the cheapest for its loads, and when no
 * chain saves anything it is the cheapest of all.
 *
 * <p>Ranges far outnumber nodes, so the search runs over nodes alone, on a table of the cheapest
 * pass between each two. That is memory for the square of the nodes, and a few sweeps of it for
 * each seat that is passed.
 *
 * <p>A chain may touch one range twice. The sets that {@link Zones} allows are the bases of a
 * matroid, so its passes cannot conflict as long as it is the shortest of the cheapest chains.
 */
final class Seating {
  /** For each seat by which a node misses its quota. A cost above it outranks the quotas. */
  static final long FINE = 1L << 44;

  private static final long NO_PASS = Long.MAX_VALUE / 2;
  private static final int NONE = -1;

  private final long[][] costs;
  private final Quotas quotas;
  private final Zones zones;
  private final int nodes;
  private final int[][] seats;
  private final BitSet[] held;

  // By giver and taker: the price of the cheapest pass, and the range that it is in.
  private final long[][] passPrice;
  private final int[][] passRange;

  private Seating(long[][] costs, Quotas quotas, Zones zones) {
    this.costs = costs;
    this.quotas = quotas;
    this.zones = zones;
    nodes = costs.length;
    seats = new int[costs[0].length][];
    held = new BitSet[nodes];
    passPrice = new long[nodes][nodes];
    passRange = new int[nodes][nodes];
    for (int node = 0; node < nodes; node++) {
      held[node] = new BitSet();
      Arrays.fill(passPrice[node], NO_PASS);
      Arrays.fill(passRange[node], NONE);
    }
    for (int range = 0; range < seats.length; range++) {
      seats[range] = cheapestNodes(range);
      for (int node : seats[range]) {
        held[node].set(range);
      }
      reprice(range);
    }
  }

  /**
   * The nodes of each range, in no particular order.
   *
   * @param costs of a seat, by node and range
   */
  static int[][] cheapest(long[][] costs, Quotas quotas, Zones zones) {
    Seating seating = new Seating(costs, quotas, zones);
    boolean saved = true;
    while (saved) {
      saved = seating.passAlongBestChain();
    }
    return seating.seats;
  }

  private int[] cheapestNodes(int range) {
    int[] chosen = new int[zones.copies()];
    for (int seat = 0; seat < chosen.length; seat++) {
      int best = NONE;
      for (int node = 0; node < nodes; node++) {
        chosen[seat] = node;
        if ((best == NONE || costs[node][range] < costs[best][range])
            && zones.allow(chosen, seat + 1)) {
          best = node;
        }
      }
      chosen[seat] = best;
    }
    return chosen;
  }

  private boolean passAlongBestChain() {
    long[] price = new long[nodes];
    Arrays.setAll(price, node -> fineFor(node, -1));
    int[] giver = extendChains(price);
    Arrays.setAll(price, node -> price[node] + fineFor(node, 1));
    int last = 0;
    for (int node = 1; node < nodes; node++) {
      last = price[node] < price[last] ? node : last;
    }
    if (price[last] >= 0) {
      return false;
    }
    BitSet changed = new BitSet();
    for (int taker = last; giver[taker] != NONE; taker = giver[taker]) {
      int range = passRange[giver[taker]][taker];
      seats[range][seatOf(giver[taker], range)] = taker;
      held[giver[taker]].clear(range);
      held[taker].set(range);
      changed.set(range);
    }
    for (int taker = last; giver[taker] != NONE; taker = giver[taker]) {
      withdrawPasses(giver[taker]);
    }
    changed.stream().forEach(this::reprice);
    return true;
  }

  /**
   * Lowers each node's price to that of the cheapest chain that ends at it, by Bellman and Ford's
   * method, and returns the node before it on that chain.
   */
  private int[] extendChains(long[] price) {
    int[] giver = new int[nodes];
    Arrays.fill(giver, NONE);
    BitSet lowered = new BitSet();
    lowered.set(0, nodes);
    for (int visit = 0; !lowered.isEmpty(); visit++) {
      if (visit > nodes * nodes) {
        throw new IllegalStateException(
            "a circle of passes saves cost, so a chain was not cheapest");
      }
      int from = visit % nodes;
      if (!lowered.get(from)) {
        continue;
      }
      lowered.clear(from);
      for (int to = 0; to < nodes; to++) {
        if (price[from] + passPrice[from][to] < price[to]) {
          price[to] = price[from] + passPrice[from][to];
          giver[to] = from;
          lowered.set(to);
        }
      }
    }
    return giver;
  }

  /** What a change of its load adds to a node's fines, in the units of a price. */
  private long fineFor(int node, int change) {
    int load = held[node].cardinality();
    return (quotas.missedBy(node, load + change) - quotas.missedBy(node, load)) * FINE * nodes;
  }

  /** Scaled so that the 1 for each pass only decides between chains of equal cost. */
  private long price(int giver, int taker, int range) {
    return (costs[taker][range] - costs[giver][range]) * nodes + 1;
  }

  /** Brings the passes of a range's holders up to date, after its nodes have changed. */
  private void reprice(int range) {
    for (int giver : seats[range]) {
      for (int taker = 0; taker < nodes; taker++) {
        if (passRange[giver][taker] == range && !mayPass(giver, taker, range)) {
          findPass(giver, taker);
        } else {
          consider(giver, taker, range);
        }
      }
    }
  }

  private void withdrawPasses(int giver) {
    for (int taker = 0; taker < nodes; taker++) {
      int range = passRange[giver][taker];
      if (range != NONE && !held[giver].get(range)) {
        findPass(giver, taker);
      }
    }
  }

  private void findPass(int giver, int taker) {
    passPrice[giver][taker] = NO_PASS;
    passRange[giver][taker] = NONE;
    BitSet ranges = held[giver];
    for (int range = ranges.nextSetBit(0); range >= 0; range = ranges.nextSetBit(range + 1)) {
      consider(giver, taker, range);
    }
  }

  private void consider(int giver, int taker, int range) {
    long price = price(giver, taker, range);
    if (price < passPrice[giver][taker] && mayPass(giver, taker, range)) {
      passPrice[giver][taker] = price;
      passRange[giver][taker] = range;
    }
  }

  private boolean mayPass(int giver, int taker, int range) {
    return !held[taker].get(range) && zones.allowSwap(seats[range], giver, taker);
  }

  private int seatOf(int node, int range) {
    int seat = 0;
    while (seats[range][seat] != node) {
      seat++;
    }
    return seat;
  }
}
