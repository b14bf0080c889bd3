package io.hypha.internal.cluster;

import static java.util.stream.Collectors.toMap;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Builds the runs, charters and greetings that the rules are handed. */
final class Runs {
  static final Layout LAYOUT = new Layout(16, 3, Layout.Strategy.RING, 16);
  static final NodeInfo A = run("a", 1);
  static final NodeInfo B = run("b", 2);
  static final NodeInfo C = run("c", 3);
  static final NodeInfo D = run("d", 4);
  static final NodeInfo E = run("e", 5);
  static final Charter CHARTER = charter(7, A, B, C);

  private Runs() {}

  static NodeInfo run(String id, long incarnation) {
    return new NodeInfo(new NodeId(id), incarnation, new Address(id + ".invalid", 7355), "", 1);
  }

  static NodeInfo restarted(NodeInfo node) {
    return run(node.id().name(), node.incarnation() + 100);
  }

  static NodeInfo moved(NodeInfo node, long incarnation) {
    return new NodeInfo(node.id(), incarnation, new Address("moved.invalid", 7355), "", 1);
  }

  static Charter charter(long id, NodeInfo... founders) {
    return Charter.found(id, LAYOUT, List.of(founders));
  }

  /** The next revision, in which these runs hold the ranges. */
  static Charter hostedBy(Charter charter, NodeInfo... hosts) {
    return charter.amend().chart(charter(0, hosts).chart()).runs(List.of(hosts)).build();
  }

  static Charter departed(Charter charter, Departure.Kind kind, NodeInfo... nodes) {
    return charter
        .amend()
        .departures(Stream.of(nodes).map(node -> new Departure(node, kind)).toList())
        .build();
  }

  /** A run's seat has the number of its incarnation. */
  static Seat alive(NodeInfo node) {
    return new Seat(node.incarnation(), node, Member.State.ALIVE);
  }

  static Seat suspect(NodeInfo node) {
    return new Seat(node.incarnation(), node, Member.State.SUSPECT);
  }

  static Greeting greeting(NodeInfo node, Seat... seats) {
    return greeting(CHARTER, node, seats);
  }

  static Greeting greeting(Charter charter, NodeInfo node, Seat... seats) {
    Roster roster = new Roster(node);
    roster.update(charter, List.of(seats), List.of());
    return new Greeting(
        node,
        LAYOUT,
        Set.of(),
        Optional.of(charter),
        roster.members(),
        node.incarnation(),
        List.of(seats),
        Set.of());
  }

  static Greeting hearing(Greeting greeting, NodeInfo node) {
    return new Greeting(
        greeting.node(),
        greeting.layout(),
        greeting.seedsSeen(),
        greeting.charter(),
        greeting.members(),
        greeting.seat(),
        greeting.seats(),
        Set.of(alive(node).uid()));
  }

  static Round round(Greeting... answers) {
    return new Round(Stream.of(answers).collect(toMap(g -> g.node().address(), g -> g)), Map.of());
  }

  static long second(int n) {
    return Duration.ofSeconds(n).toNanos();
  }
}
