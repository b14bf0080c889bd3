package io.hypha;

import io.hypha.internal.cluster.Member.State;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.node.Node;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The members and the ring that a node saw at one moment. */
record ClusterView(List<Member> members, Optional<Ring> ring) {
  static final ClusterView NOTHING = new ClusterView(List.of(), Optional.empty());

  static ClusterView of(Node node) {
    return new ClusterView(
        node.members().stream()
            .filter(member -> member.state() != State.DEAD)
            .map(member -> describe(member.node()))
            .toList(),
        node.charter().map(charter -> describe(charter.chart())));
  }

  /** The calls that take a listener from an earlier view to this one. */
  List<Consumer<ClusterListener>> changesSince(ClusterView earlier) {
    List<Consumer<ClusterListener>> calls = new ArrayList<>();
    // Leaves come first, so that a listener never has two runs of one node.
    earlier.members.stream()
        .filter(member -> !members.contains(member))
        .forEach(member -> calls.add(listener -> listener.left(member)));
    members.stream()
        .filter(member -> !earlier.members.contains(member))
        .forEach(member -> calls.add(listener -> listener.joined(member)));
    if (!ring.equals(earlier.ring)) {
      ring.ifPresent(next -> calls.add(listener -> listener.ringChanged(next)));
    }
    return calls;
  }

  private static Member describe(NodeInfo node) {
    return new Member(node.id().name(), node.incarnation(), node.address().toString(), node.zone());
  }

  private static Ring describe(Chart chart) {
    return new Ring(
        chart.ringEpoch(),
        chart.seats().stream()
            .flatMap(seats -> seats.replicas().stream())
            .distinct()
            .sorted()
            .map(NodeId::name)
            .toList());
  }
}
