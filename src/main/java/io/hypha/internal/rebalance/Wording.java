package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** How logs and errors put nodes, times and rebalances. */
final class Wording {
  private Wording() {}

  static String of(Collection<NodeId> nodes) {
    return nodes.stream().map(NodeId::name).collect(Collectors.joining(", "));
  }

  static String of(Duration time) {
    return time.toMillis() % 1_000 == 0 ? time.toSeconds() + " s" : time.toMillis() + " ms";
  }

  static String of(Rebalance rebalance) {
    List<String> parts = new ArrayList<>();
    if (rebalance.cause() == Rebalance.Cause.MANUAL) {
      parts.add("started by hand");
    }
    if (!rebalance.joining().isEmpty()) {
      parts.add("joining: " + of(rebalance.joining()));
    }
    if (!rebalance.leaving().isEmpty()) {
      parts.add("leaving: " + of(rebalance.leaving()));
    }
    return parts.isEmpty() ? "evening out the ring" : String.join("; ", parts);
  }
}
