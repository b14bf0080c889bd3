package io.hypha.internal.cluster;

import io.hypha.internal.link.Address;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Whom a node should ask for greetings under one charter, and whether it still has a place. */
final class Attendance {
  private final NodeInfo self;
  private final Charter charter;

  Attendance(NodeInfo self, Charter charter) {
    this.self = self;
    this.charter = charter;
  }

  /** The greetings of the cluster's other nodes. */
  List<Greeting> peers(Round round) {
    return round.from(charter).stream().filter(g -> !g.node().id().equals(self.id())).toList();
  }

  /** Nobody while all is well, so that an idle cluster sends only Pekko's gossip and heartbeats. */
  Set<Address> targets(Greeting own, Round last) {
    Set<Address> targets = new HashSet<>();
    for (Member member : own.members()) {
      if (member.state() != Member.State.DEAD || charter.hasHost(member.node().id())) {
        targets.add(member.node().address());
      }
    }
    own.seats().forEach(seat -> targets.add(seat.node().address()));
    if (own.seated() && own.seats().stream().noneMatch(Seat::suspect)) {
      own.seats().stream()
          .filter(seat -> seat.alive() && !seat.node().id().equals(self.id()))
          .forEach(seat -> targets.remove(seat.node().address()));
    }
    peers(last).stream()
        .flatMap(peer -> peer.members().stream())
        .filter(member -> member.node().id().equals(self.id()))
        .forEach(member -> targets.add(member.node().address()));
    targets.remove(self.address());
    return targets;
  }

  /** Why this node can never be a member again, if the round shows that. */
  Optional<String> expulsion(Greeting own, Round round) {
    for (Greeting peer : round.from(charter)) {
      NodeInfo run = peer.node();
      // The later run was let in because this one was absent, and has made promises in its name.
      if (run.id().equals(self.id()) && run.incarnation() > self.incarnation()) {
        return Optional.of(takenOverBy(run));
      }
    }
    boolean outlived =
        own.members().stream()
            .filter(member -> charter.hasHost(member.node().id()))
            .map(member -> Optional.ofNullable(round.answers().get(member.node().address())))
            .allMatch(g -> g.filter(this::isForeign).isPresent());
    return outlived
        ? Optional.of(
            "every node that held this cluster's data has restarted into a new cluster;"
                + " restart this node to join it")
        : Optional.empty();
  }

  static String takenOverBy(NodeInfo successor) {
    return "the node at %s took over the id %s while this one was out of reach; stop this node"
        .formatted(successor.address(), successor.id());
  }

  /** Whether the greeting comes from a node of another cluster. */
  boolean isForeign(Greeting greeting) {
    return greeting.charter().isPresent() && !greeting.belongsTo(charter);
  }
}
