package io.hypha.internal.ring;

import java.util.Arrays;

/**
 * Finds the fair ring that is nearest to the current one, by telling {@link Seating} what each seat
 * costs. A copy that moves outweighs any owners that change, and those outweigh the hash's
 * preferences. So a ring that is fair already stays as it is.
 *
 * <p>An owner must hold a copy, and one flow cannot count both. So there are three steps. The first
 * names the owners that it would like, among all nodes, guessing which could get a copy at no extra
 * cost. The second moves the fewest copies and, among the ways to do so, grants most of those
 * wishes. The third changes the fewest owners, given the copies. The copies are thus at their
 * optimum, and the owners near theirs.
 */
final class Plan {
  // A seat costs its node's rank in the range's preferences, and those of these that apply.
  private static final long WISH_DENIED = 1L << 18;
  private static final long NEW_OWNER = 1L << 18;
  private static final long UNCAPPED_ZONE = 1L << 22;
  private static final long NEW_COPY = 1L << 30;
  private static final long WISH_DENIED_DEARLY = 1L << 36;
  private static final long BARRED = 4 * Seating.FINE;

  private interface Cost {
    long of(int node, int range);
  }

  private final int[][] current;
  private final int[][] preferences;
  private final int nodes;
  private final Zones zones;
  private final Zones ownerZones;
  private final Quotas held;
  private final Quotas owned;

  /**
   * Plans from a ring that may be unfair, short of copies or empty.
   *
   * @param current each range's nodes in order, with a negative number for one that leaves
   */
  Plan(int[][] current, int[][] preferences, double[] weights, Zones zones) {
    this.current = current;
    this.preferences = preferences;
    this.zones = zones;
    nodes = weights.length;
    ownerZones = zones.withCopies(1);
    held = Quotas.of(current.length, weights, zones);
    owned = Quotas.of(current.length, weights, ownerZones);
  }

  /** The nodes of each range, its owner first. */
  int[][] seats() {
    int[][] wishes = wishedOwners();
    int[][] holders = holders(wishes, WISH_DENIED);
    int[][] owners = ownersAmong(holders);
    if (!owned.areMetBy(owners)) {
      // Very uneven weights can leave no fair choice of owners among the cheapest copies.
      holders = holders(wishes, WISH_DENIED_DEARLY);
      owners = ownersAmong(holders);
    }
    int[][] seats = new int[current.length][];
    for (int range = 0; range < seats.length; range++) {
      int[] chosen = holders[range];
      seats[range] =
          Arrays.stream(new int[][] {owners[range], current[range], chosen})
              .flatMapToInt(Arrays::stream)
              .filter(node -> contains(chosen, node))
              .distinct()
              .toArray();
    }
    StandIns.spread(seats, current, nodes);
    return seats;
  }

  private int[][] wishedOwners() {
    int[][] draft = holders(new int[current.length][0], 0);
    int[] gains = Quotas.loads(draft, nodes);
    int[] loads = Quotas.loads(current, nodes);
    Arrays.setAll(gains, node -> gains[node] - loads[node]);
    return seat(
        owned,
        ownerZones,
        (node, range) ->
            ownerCost(node, range)
                + (contains(draft[range], node)
                    ? 0
                    : couldTake(node, range, draft[range], gains) ? NEW_OWNER / 4 : NEW_COPY));
  }

  /** Whether a node that gains copies could gain this one, in place of another such or a loser. */
  private boolean couldTake(int node, int range, int[] draft, int[] gains) {
    if (gains[node] <= 0) {
      return contains(current[range], node);
    }
    for (int other : draft) {
      if ((gains[other] < 0 || !contains(current[range], other))
          && zones.allowSwap(draft, other, node)) {
        return true;
      }
    }
    return false;
  }

  private int[][] holders(int[][] wishes, long wishDenied) {
    return seat(
        held,
        zones,
        (node, range) ->
            (contains(current[range], node) ? 0 : NEW_COPY)
                + (held.isCapped(node) ? 0 : UNCAPPED_ZONE)
                + (contains(wishes[range], node) ? 0 : wishDenied));
  }

  private int[][] ownersAmong(int[][] holders) {
    return seat(
        owned,
        ownerZones,
        (node, range) -> contains(holders[range], node) ? ownerCost(node, range) : BARRED);
  }

  private long ownerCost(int node, int range) {
    return current[range].length > 0 && current[range][0] == node ? 0 : NEW_OWNER;
  }

  private int[][] seat(Quotas quotas, Zones rules, Cost cost) {
    long[][] costs = new long[nodes][current.length];
    for (int range = 0; range < current.length; range++) {
      for (int rank = 0; rank < nodes; rank++) {
        int node = preferences[range][rank];
        costs[node][range] = cost.of(node, range) + rank;
      }
    }
    return Seating.cheapest(costs, quotas, rules);
  }

  private static boolean contains(int[] nodes, int node) {
    for (int each : nodes) {
      if (each == node) {
        return true;
      }
    }
    return false;
  }
}
