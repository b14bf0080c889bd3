package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Placement;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Ring;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Decides which nodes should hold ranges, and which ranges may move. */
public final class Planner {
  /** As {@link Placement#next}. */
  public interface Placer {
    List<List<NodeId>> next(Layout layout, Ring current, List<Placement.Host> hosts);
  }

  private record Placed(Ring ring, List<Placement.Host> hosts, List<List<NodeId>> target) {}

  private final RebalancePolicy policy;
  private final Presence presence;
  private final Placer placer;
  private @Nullable Placed last;

  public Planner(RebalancePolicy policy, Presence presence, Placer placer) {
    this.policy = policy;
    this.presence = presence;
    this.placer = placer;
  }

  Plan plan(Inventory inventory, long now) {
    Charter charter = inventory.charter();
    Ring ring = charter.ring();
    Set<NodeId> seated = new TreeSet<>();
    ring.replicas().forEach(seated::addAll);
    List<Placement.Host> hosts =
        wanted(inventory, seated, now).stream().map(NodeInfo::host).toList();
    List<List<NodeId>> ideal =
        hosts.isEmpty() ? ring.replicas() : place(charter.layout(), ring, hosts);
    Substitutes substitutes = new Substitutes(hosts, ideal, inventory::isPresent);
    List<List<NodeId>> target = new ArrayList<>();
    for (int range = 0; range < ring.rangeCount(); range++) {
      List<NodeId> replicas = ring.replicas().get(range);
      List<NodeId> reachable = substitutes.fill(replicas, ideal.get(range));
      target.add(inventory.canMove(range, reachable) ? reachable : replicas);
    }
    List<NodeId> ids = hosts.stream().map(Placement.Host::id).toList();
    return new Plan(
        target,
        ids.stream().filter(id -> !seated.contains(id)).sorted().toList(),
        seated.stream().filter(id -> !ids.contains(id)).toList(),
        !target.equals(ring.replicas()));
  }

  /** The new replicas of the ranges that cannot heal while they count nodes that were given up. */
  Map<RangeId, List<NodeId>> strikes(Inventory inventory, long now) {
    Chart chart = inventory.charter().chart();
    List<NodeId> givenUp =
        inventory.missing().stream().filter(node -> isGivenUp(inventory, node, now)).toList();
    List<NodeInfo> heirs = willing(inventory);
    Map<RangeId, List<NodeId>> strikes = new HashMap<>();
    for (int range = 0;
        range < chart.rangeCount() && !givenUp.isEmpty() && !heirs.isEmpty();
        range++) {
      List<NodeId> replicas = chart.seats().get(range).replicas();
      List<NodeId> rest = replicas.stream().filter(node -> !givenUp.contains(node)).toList();
      if (rest.size() < replicas.size() && !inventory.hasIntactMajority(range)) {
        strikes.put(
            new RangeId(range),
            rest.isEmpty() ? List.of(heirs.get(range % heirs.size()).id()) : rest);
      }
    }
    return strikes;
  }

  private List<NodeInfo> wanted(Inventory inventory, Set<NodeId> seated, long now) {
    Charter charter = inventory.charter();
    Departures departures = Departures.of(charter);
    List<NodeInfo> wanted = new ArrayList<>(willing(inventory));
    List<NodeInfo> absent =
        charter.hosts().stream()
            .filter(host -> seated.contains(host.id()) && !inventory.isPresent(host.id()))
            .filter(host -> !departures.has(host.id(), Departure.Kind.LEAVING))
            .filter(host -> !isGivenUp(inventory, host.id(), now))
            .sorted(Comparator.comparing(host -> presence.absence(host.id(), now)))
            .toList();
    for (NodeInfo host : absent) {
      // With nobody to take its place, dropping it would gain nothing and cost a move on its
      // return.
      if (!isAbsentFor(host.id(), policy.replaceAfter(), now)
          || wanted.size() < charter.layout().replicas()) {
        wanted.add(host);
      }
    }
    return wanted;
  }

  /** The nodes that answered and mean to stay. A new one must also have become a member. */
  private List<NodeInfo> willing(Inventory inventory) {
    Charter charter = inventory.charter();
    Departures departures = Departures.of(charter);
    return inventory.present().stream()
        .filter(run -> charter.hasHost(run.id()) || presence.isAlive(run))
        .filter(
            run -> !departures.has(run.id(), Departure.Kind.LEAVING) && !departures.hasLeft(run))
        .toList();
  }

  private boolean isGivenUp(Inventory inventory, NodeId node, long now) {
    return Departures.of(inventory.charter()).has(node, Departure.Kind.REMOVED)
        || policy.acceptLossAfter().filter(delay -> isAbsentFor(node, delay, now)).isPresent();
  }

  private boolean isAbsentFor(NodeId node, Duration length, long now) {
    return presence.absence(node, now).compareTo(length) >= 0;
  }

  /** Each check asks again, and nearly always the same question. */
  private List<List<NodeId>> place(Layout layout, Ring ring, List<Placement.Host> hosts) {
    if (last == null || !last.ring().equals(ring) || !last.hosts().equals(hosts)) {
      last = new Placed(ring, hosts, placer.next(layout, ring, hosts));
    }
    return last.target();
  }
}
