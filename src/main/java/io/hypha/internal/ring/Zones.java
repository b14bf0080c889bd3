package io.hypha.internal.ring;

import io.hypha.internal.ring.Placement.Host;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Which nodes may hold a range together. Its copies are dealt over the zones in rounds: no zone
 * gets a second before each has one, and so on, passing over zones that have run out of nodes.
 */
final class Zones {
  private final List<Host> hosts;
  private final int copies;
  private final int[] zoneOf;
  private final int[][] members;
  private final int fullRounds;
  private final int lastRoundCopies;

  /** There are at least as many hosts as copies of a range. */
  Zones(List<Host> hosts, int copies) {
    this.hosts = hosts;
    this.copies = copies;
    zoneOf = new int[hosts.size()];
    Map<String, Integer> named = new HashMap<>();
    int count = 0;
    for (int node = 0; node < zoneOf.length; node++) {
      String name = hosts.get(node).zone();
      Integer known = name.isEmpty() ? null : named.putIfAbsent(name, count);
      zoneOf[node] = known == null ? count++ : known;
    }
    members = new int[count][];
    Arrays.setAll(
        members,
        zone -> IntStream.range(0, zoneOf.length).filter(n -> zoneOf[n] == zone).toArray());
    int rounds = 0;
    while (dealtIn(rounds + 1) < copies) {
      rounds++;
    }
    fullRounds = rounds;
    lastRoundCopies = copies - dealtIn(rounds);
  }

  private int dealtIn(int rounds) {
    return Arrays.stream(members).mapToInt(zone -> Math.min(zone.length, rounds)).sum();
  }

  Zones withCopies(int count) {
    return new Zones(hosts, count);
  }

  /** The copies of each range. */
  int copies() {
    return copies;
  }

  int count() {
    return members.length;
  }

  int[] members(int zone) {
    return members[zone];
  }

  /** The fewest copies of one range that a zone holds. */
  int fewest(int zone) {
    return Math.min(members[zone].length, fullRounds);
  }

  /** The most copies of one range that a zone holds. */
  int most(int zone) {
    return Math.min(members[zone].length, fullRounds + 1);
  }

  /** Whether the first {@code count} of these nodes differ, and can be among a range's replicas. */
  boolean allow(int[] nodes, int count) {
    int inLastRound = 0;
    for (int i = 0; i < count; i++) {
      int round = 0;
      for (int j = 0; j < i; j++) {
        if (nodes[j] == nodes[i]) {
          return false;
        }
        round += zoneOf[nodes[j]] == zoneOf[nodes[i]] ? 1 : 0;
      }
      if (round > fullRounds) {
        return false;
      }
      inLastRound += round == fullRounds ? 1 : 0;
    }
    return inLastRound <= lastRoundCopies;
  }

  /** Whether a range's replicas are still allowed once an outsider takes the place of one. */
  boolean allowSwap(int[] replicas, int giver, int taker) {
    int from = zoneOf[giver];
    int to = zoneOf[taker];
    return from == to || (count(replicas, from) > fewest(from) && count(replicas, to) < most(to));
  }

  private int count(int[] nodes, int zone) {
    int count = 0;
    for (int node : nodes) {
      count += zoneOf[node] == zone ? 1 : 0;
    }
    return count;
  }
}
