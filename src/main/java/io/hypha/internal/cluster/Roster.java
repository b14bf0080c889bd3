package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Member.State.ALIVE;
import static io.hypha.internal.cluster.Member.State.DEAD;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.toUnmodifiableMap;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BinaryOperator;

/**
 * The current run of each node, and its state. Pekko's membership gives the states. Greetings give
 * addresses before that membership exists and while it is stuck.
 */
final class Roster {
  /** How many departed nodes are remembered, beside the founders. */
  static final int DEPARTED_LIMIT = 64;

  /** Why a run is thought to be the current one of its node, weakest first. */
  private enum Source {
    MEMORY,
    HEARSAY,
    GOSSIP,
    GREETING
  }

  /** The source outranks the incarnation, which falls if a node's clock was set back. */
  private record Sighting(NodeInfo run, Source source) {
    static final Comparator<Sighting> ORDER =
        comparing(Sighting::source).thenComparingLong(sighting -> sighting.run().incarnation());
  }

  private final NodeInfo self;
  private final Charter charter;
  private final Map<NodeId, Member> members = new TreeMap<>();
  private final Set<NodeId> departed = new LinkedHashSet<>();

  Roster(NodeInfo self, Charter charter) {
    this.self = self;
    this.charter = charter;
    charter.founders().forEach(founder -> members.put(founder.id(), new Member(founder, DEAD)));
    members.put(self.id(), new Member(self, ALIVE));
  }

  /** In the order of their ids. */
  List<Member> members() {
    return List.copyOf(members.values());
  }

  /** A dead founder stays: it holds ranges, and is expected back. */
  Map<NodeId, Address> directory() {
    return members.values().stream()
        .map(Member::node)
        .filter(node -> !node.equals(self) && !departed.contains(node.id()))
        .collect(toUnmodifiableMap(NodeInfo::id, NodeInfo::address));
  }

  /**
   * @param seats this node's Pekko cluster; empty while it is in none
   * @param peers the other nodes of this charter that answered in the last round
   */
  void update(List<Seat> seats, List<Greeting> peers) {
    Map<NodeInfo, Member.State> states = states(seats, peers);
    Map<NodeId, Sighting> best = new HashMap<>();
    for (Sighting sighting : sightings(seats, peers)) {
      best.merge(sighting.run().id(), sighting, BinaryOperator.maxBy(Sighting.ORDER));
    }
    best.remove(self.id());
    best.forEach(
        (id, sighting) -> {
          Member member = new Member(sighting.run(), states.getOrDefault(sighting.run(), DEAD));
          members.put(id, member);
          // One that greets is waiting to rejoin, and its clients need not wait with it.
          boolean absent = member.state() == DEAD && sighting.source() != Source.GREETING;
          if (absent && !charter.hasFounder(id)) {
            departed.add(id);
          } else {
            departed.remove(id);
          }
        });
    while (departed.size() > DEPARTED_LIMIT) {
      NodeId oldest = departed.iterator().next();
      departed.remove(oldest);
      members.remove(oldest);
    }
  }

  private List<Sighting> sightings(List<Seat> seats, List<Greeting> peers) {
    List<Sighting> all = new ArrayList<>();
    members.values().forEach(member -> all.add(new Sighting(member.node(), Source.MEMORY)));
    seats.forEach(s -> all.add(new Sighting(s.node(), s.alive() ? Source.GOSSIP : Source.MEMORY)));
    for (Greeting peer : peers) {
      all.add(new Sighting(peer.node(), Source.GREETING));
      for (Member member : peer.members()) {
        if (member.state() == ALIVE) {
          all.add(new Sighting(member.node(), Source.HEARSAY));
        } else if (charter.hasFounder(member.node().id())) {
          all.add(new Sighting(member.node(), Source.MEMORY));
        }
      }
    }
    return all;
  }

  /** A node outside the Pekko cluster borrows the view of those inside, and trusts who greets. */
  private static Map<NodeInfo, Member.State> states(List<Seat> seats, List<Greeting> peers) {
    List<Seat> view =
        seats.isEmpty() ? peers.stream().flatMap(peer -> peer.seats().stream()).toList() : seats;
    Map<NodeInfo, Member.State> states = new HashMap<>();
    for (Seat seat : view) {
      states.merge(seat.node(), seat.state(), BinaryOperator.minBy(Comparator.naturalOrder()));
    }
    if (seats.isEmpty()) {
      peers.forEach(peer -> states.put(peer.node(), ALIVE));
    }
    return states;
  }
}
