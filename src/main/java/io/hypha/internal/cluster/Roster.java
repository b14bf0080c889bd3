package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Member.State.ALIVE;
import static io.hypha.internal.cluster.Member.State.DEAD;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.toSet;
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
import java.util.stream.Stream;

/**
 * The current run of each node, and its state. Pekko's membership gives the states. Greetings give
 * addresses before that membership exists and while it is stuck, and vouch for nodes that it has
 * yet to admit.
 *
 * <p>An absent host stays, as dead: it holds ranges, and is expected back. Once the charter has
 * dropped it, it is forgotten as soon as it is absent, and so is a node that has gone for good.
 */
final class Roster {
  /** How many absent nodes are remembered, beside the hosts. */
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
  private final Map<NodeId, Member> members = new TreeMap<>();

  /** The absent members that are no hosts, oldest first. */
  private final Set<NodeId> departed = new LinkedHashSet<>();

  /** The nodes that are hosts or have lately been, the present ones last. */
  private final Set<NodeId> hosted = new LinkedHashSet<>();

  /**
   * The last known run of each founder that has not gone for good. Their seeds may be just one
   * another, so they would found a second cluster if nobody called them. They are dialled however
   * long they stay away.
   */
  private final Map<NodeId, NodeInfo> founders = new HashMap<>();

  Roster(NodeInfo self) {
    this.self = self;
    members.put(self.id(), new Member(self, ALIVE));
  }

  /** The runs that have left, or that an operator has given up. */
  static Stream<NodeInfo> goneForGood(Charter charter) {
    return charter.departures().stream()
        .filter(departure -> departure.kind() != Departure.Kind.LEAVING)
        .map(Departure::node);
  }

  /** In the order of their ids. */
  List<Member> members() {
    return List.copyOf(members.values());
  }

  Map<NodeId, Address> directory() {
    return Stream.concat(
            members.values().stream().map(Member::node).filter(n -> !departed.contains(n.id())),
            founders.values().stream())
        .filter(node -> !node.id().equals(self.id()))
        .collect(toUnmodifiableMap(NodeInfo::id, NodeInfo::address, (listed, other) -> listed));
  }

  /**
   * @param seats this node's Pekko cluster; empty while it is in none
   * @param peers the other nodes of this charter that answered in the last round
   */
  void update(Charter charter, List<Seat> seats, List<Greeting> peers) {
    Map<NodeInfo, Member.State> states = states(seats, peers);
    Map<NodeId, Sighting> best = new HashMap<>();
    for (Sighting sighting : sightings(charter, seats, peers)) {
      best.merge(sighting.run().id(), sighting, BinaryOperator.maxBy(Sighting.ORDER));
    }
    best.remove(self.id());
    Set<NodeId> gone = goneForGood(charter).map(NodeInfo::id).collect(toSet());
    noteHosts(charter);
    best.forEach(
        (id, sighting) -> {
          Member member = new Member(sighting.run(), states.getOrDefault(sighting.run(), DEAD));
          members.put(id, member);
          // One that greets is about to rejoin, and its clients need not wait with it.
          boolean absent = member.state() == DEAD && sighting.source() != Source.GREETING;
          if (!absent || charter.hasHost(id)) {
            departed.remove(id);
          } else if (hosted.contains(id) || gone.contains(id)) {
            forget(id);
          } else {
            departed.add(id);
          }
        });
    while (departed.size() > DEPARTED_LIMIT) {
      forget(departed.iterator().next());
    }
    noteFounders(charter, gone);
  }

  private void noteHosts(Charter charter) {
    for (NodeInfo host : charter.hosts()) {
      hosted.remove(host.id());
      hosted.add(host.id());
    }
    while (hosted.size() > DEPARTED_LIMIT + charter.hosts().size()) {
      hosted.remove(hosted.iterator().next());
    }
  }

  private void noteFounders(Charter charter, Set<NodeId> gone) {
    for (NodeInfo founder : charter.founders()) {
      Member member = members.get(founder.id());
      if (gone.contains(founder.id())) {
        founders.remove(founder.id());
      } else if (member != null) {
        founders.put(founder.id(), member.node());
      } else {
        founders.putIfAbsent(founder.id(), founder);
      }
    }
  }

  private void forget(NodeId id) {
    departed.remove(id);
    members.remove(id);
  }

  private List<Sighting> sightings(Charter charter, List<Seat> seats, List<Greeting> peers) {
    List<Sighting> all = new ArrayList<>();
    charter.hosts().forEach(host -> all.add(new Sighting(host, Source.MEMORY)));
    members.values().forEach(member -> all.add(new Sighting(member.node(), Source.MEMORY)));
    seats.forEach(s -> all.add(new Sighting(s.node(), s.alive() ? Source.GOSSIP : Source.MEMORY)));
    for (Greeting peer : peers) {
      all.add(new Sighting(peer.node(), Source.GREETING));
      for (Member member : peer.members()) {
        if (member.state() == ALIVE) {
          all.add(new Sighting(member.node(), Source.HEARSAY));
        } else if (charter.hasHost(member.node().id())) {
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
    for (Greeting peer : peers) {
      // Pekko lets nobody back in on an old address while another member is unreachable.
      boolean shutOut = peer.waiting() && seats.stream().noneMatch(s -> s.uid() == peer.seat());
      if (seats.isEmpty() || shutOut) {
        states.put(peer.node(), ALIVE);
      }
    }
    return states;
  }
}
