package io.hypha.internal.rebalance;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Placement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Gives to present nodes the seats that placement meant for absent ones, where a range must get off
 * a node. The ring is then uneven until the absent return or are replaced, but nothing waits for
 * that.
 */
final class Substitutes {
  private final Map<NodeId, Placement.Host> hosts = new HashMap<>();
  private final Map<NodeId, Integer> copies = new HashMap<>();
  private final Predicate<NodeId> isPresent;

  Substitutes(List<Placement.Host> wanted, List<List<NodeId>> ideal, Predicate<NodeId> isPresent) {
    this.isPresent = isPresent;
    wanted.forEach(host -> hosts.put(host.id(), host));
    ideal.forEach(nodes -> nodes.forEach(node -> copies.merge(node, 1, Integer::sum)));
  }

  /** A range's ideal replicas, with a substitute for each absent newcomer if there is one. */
  List<NodeId> fill(List<NodeId> replicas, List<NodeId> ideal) {
    if (replicas.size() >= ideal.size() && hosts.keySet().containsAll(replicas)) {
      return ideal;
    }
    List<NodeId> filled = new ArrayList<>(ideal);
    for (int seat = 0; seat < filled.size(); seat++) {
      NodeId meant = filled.get(seat);
      if (!isPresent.test(meant) && !replicas.contains(meant)) {
        NodeId chosen = best(filled, meant).orElse(meant);
        filled.set(seat, chosen);
        copies.merge(chosen, 1, Integer::sum);
      }
    }
    return List.copyOf(filled);
  }

  private Optional<NodeId> best(List<NodeId> seated, NodeId absent) {
    List<String> zones =
        seated.stream()
            .filter(node -> !node.equals(absent))
            .map(node -> requireNonNull(hosts.get(node)).zone())
            .filter(zone -> !zone.isEmpty())
            .toList();
    return hosts.values().stream()
        .filter(host -> isPresent.test(host.id()) && !seated.contains(host.id()))
        .min(
            Comparator.comparing((Placement.Host host) -> zones.contains(host.zone()))
                .thenComparingDouble(host -> copies.getOrDefault(host.id(), 0) / host.weight())
                .thenComparing(Placement.Host::id))
        .map(Placement.Host::id);
  }
}
