package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads and rewrites a charter's departures, of which a node has at most one. */
record Departures(List<Departure> all) {
  /**
   * A mark outlives its node to stop a run that was out of reach, so few are needed. A founder's is
   * never forgotten, since it also stops the others from dialling that node.
   */
  private static final int MOST_FINISHED = 64;

  static Departures of(Charter charter) {
    return new Departures(charter.departures());
  }

  boolean has(NodeId node, Departure.Kind kind) {
    return all.stream().anyMatch(each -> each.kind() == kind && each.node().id().equals(node));
  }

  boolean hasLeft(NodeInfo run) {
    return all.contains(new Departure(run, Departure.Kind.LEFT));
  }

  List<NodeId> leaving() {
    return all.stream()
        .filter(each -> each.kind() == Departure.Kind.LEAVING)
        .map(each -> each.node().id())
        .toList();
  }

  Departures with(NodeInfo run, Departure.Kind kind) {
    Stream<Departure> others = all.stream().filter(each -> !each.node().id().equals(run.id()));
    return new Departures(Stream.concat(others, Stream.of(new Departure(run, kind))).toList());
  }

  /** Without the marks of nodes whose leave a rebalance has given up. */
  Departures withoutLeaving(List<NodeId> nodes) {
    return new Departures(
        all.stream()
            .filter(
                each -> each.kind() != Departure.Kind.LEAVING || !nodes.contains(each.node().id()))
            .toList());
  }

  /** Ends the leaves of nodes that hold nothing, and forgets those of nodes that are back. */
  Departures reviewed(Charter charter, List<NodeInfo> present, boolean mayEndLeaves) {
    List<Departure> kept = new ArrayList<>();
    for (Departure each : all) {
      NodeId id = each.node().id();
      Optional<NodeInfo> run = present.stream().filter(node -> node.id().equals(id)).findAny();
      if (each.kind() == Departure.Kind.LEAVING) {
        boolean done = mayEndLeaves && !charter.hasHost(id);
        kept.add(done ? new Departure(run.orElse(each.node()), Departure.Kind.LEFT) : each);
      } else if (run.isEmpty() || hasLeft(run.get())) {
        kept.add(each);
      }
    }
    List<Departure> finished =
        kept.stream()
            .filter(
                each -> each.kind() != Departure.Kind.LEAVING && !charter.hasHost(each.node().id()))
            .filter(
                each ->
                    charter.founders().stream().noneMatch(run -> run.id().equals(each.node().id())))
            .toList();
    kept.removeAll(finished.subList(0, Math.max(0, finished.size() - MOST_FINISHED)));
    return new Departures(List.copyOf(kept));
  }
}
