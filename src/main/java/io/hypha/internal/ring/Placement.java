package io.hypha.internal.ring;

import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * Decides which nodes hold each range.
 *
 * <p>Hashing alone leaves a few hundred ranges unevenly spread, so the work is split. {@link
 * Quotas} says how many ranges each node holds and owns, {@link Preferences} says by hashing which
 * nodes each range would like, and {@link Plan} follows those wishes as far as the quotas, the
 * {@link Zones} and the cost of moving allow. Within these classes a node is its index in the list
 * sorted by id.
 */
public final class Placement {
  /**
   * A node that can hold ranges.
   *
   * @param zone empty if the node names none; it then shares a zone with no other
   * @param weight its capacity, relative to the others
   */
  public record Host(NodeId id, String zone, double weight) {
    public Host {
      if (!(weight > 0 && Double.isFinite(weight))) {
        throw new IllegalArgumentException(
            "node " + id + " has weight " + weight + "; a weight is a number above 0");
      }
    }
  }

  private Placement() {}

  /** The first ring of a cluster. Every JVM computes the same one, whatever the hosts' order. */
  public static Ring found(Layout layout, List<Host> hosts) {
    Ring empty = new Ring(0, Collections.nCopies(layout.ranges(), List.of()));
    return new Ring(1, next(layout, empty, hosts));
  }

  /**
   * Each range's replicas, in order, in a ring that is fair to these hosts and as near to the
   * current one as can be. A ring that was made for the same hosts is returned as it is. Every JVM
   * computes the same, whatever the hosts' order.
   *
   * @param current may name nodes that are not among the hosts, and any number for each range
   */
  public static List<List<NodeId>> next(Layout layout, Ring current, List<Host> hosts) {
    if (current.rangeCount() != layout.ranges()) {
      throw new IllegalArgumentException(
          "the ring has " + current.rangeCount() + " ranges and the layout " + layout.ranges());
    }
    List<Host> sorted = sortedById(hosts);
    List<NodeId> ids = sorted.stream().map(Host::id).toList();
    int[][] seats =
        current.replicas().stream()
            .map(
                range -> range.stream().mapToInt(id -> Collections.binarySearch(ids, id)).toArray())
            .toArray(int[][]::new);
    double[] weights = relativeWeights(sorted);
    Zones zones = new Zones(sorted, Math.min(layout.replicas(), sorted.size()));
    Plan plan = new Plan(seats, Preferences.of(layout, sorted, weights), weights, zones);
    return Arrays.stream(plan.seats())
        .map(range -> Arrays.stream(range).mapToObj(ids::get).toList())
        .toList();
  }

  private static List<Host> sortedById(List<Host> hosts) {
    if (hosts.isEmpty()) {
      throw new IllegalArgumentException("a ring needs at least one node");
    }
    List<Host> sorted = hosts.stream().sorted(Comparator.comparing(Host::id)).toList();
    for (int i = 1; i < sorted.size(); i++) {
      NodeId id = sorted.get(i).id();
      if (id.equals(sorted.get(i - 1).id())) {
        throw new IllegalArgumentException("two nodes have the id " + id + "; give each its own");
      }
    }
    return sorted;
  }

  /** Scales the heaviest to 1, and keeps the lightest far from underflow. */
  private static double[] relativeWeights(List<Host> hosts) {
    double heaviest = hosts.stream().mapToDouble(Host::weight).max().orElseThrow();
    return hosts.stream().mapToDouble(host -> Math.max(host.weight() / heaviest, 1e-9)).toArray();
  }
}
