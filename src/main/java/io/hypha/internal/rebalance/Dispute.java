package io.hypha.internal.rebalance;

import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * A bucket that nodes declare differently. Its mode is part of its identity, so they may well see
 * different keys under the one name.
 *
 * @param sides the nodes of each conflict policy. Those for which it is not an available bucket,
 *     whether they declare it or not, are under {@code consistent}.
 */
public record Dispute(String bucket, SortedMap<String, List<NodeId>> sides) {
  static List<Dispute> among(List<Health.Share> nodes) {
    return nodes.stream()
        .flatMap(node -> node.vitals().availableBuckets().keySet().stream())
        .distinct()
        .sorted()
        .map(bucket -> over(bucket, nodes))
        .filter(dispute -> dispute.sides().size() > 1)
        .toList();
  }

  private static Dispute over(String bucket, List<Health.Share> nodes) {
    SortedMap<String, List<NodeId>> sides = new TreeMap<>();
    for (Health.Share node : nodes) {
      String policy = node.vitals().availableBuckets().getOrDefault(bucket, "consistent");
      sides.computeIfAbsent(policy, first -> new ArrayList<>()).add(node.node());
    }
    return new Dispute(bucket, sides);
  }
}
