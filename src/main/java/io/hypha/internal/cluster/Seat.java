package io.hypha.internal.cluster;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Optional;
import org.apache.pekko.cluster.MemberStatus;

/**
 * One actor system's place in a Pekko cluster. A run of a node takes a new seat each time that it
 * rejoins. Its description travels in Pekko's gossip, as roles.
 *
 * @param uid Pekko's id of the actor system
 */
record Seat(long uid, NodeInfo node, Member.State state) {
  private static final String ID = "id=";
  private static final String INCARNATION = "incarnation=";
  private static final String ZONE = "zone=";
  private static final String WEIGHT = "weight=";

  static List<String> rolesOf(NodeInfo node) {
    return List.of(
        ID + node.id(),
        INCARNATION + node.incarnation(),
        ZONE + node.zone(),
        WEIGHT + node.weight());
  }

  /** Empty for an actor system that is not a Hypha node. */
  static Optional<NodeInfo> nodeOf(org.apache.pekko.cluster.Member member) {
    String host = member.address().getHost().orElseThrow().replace("[", "").replace("]", "");
    try {
      return Optional.of(
          new NodeInfo(
              new NodeId(role(member, ID)),
              Long.parseLong(role(member, INCARNATION)),
              new Address(host, member.address().getPort().orElseThrow()),
              role(member, ZONE),
              Double.parseDouble(role(member, WEIGHT))));
    } catch (IllegalArgumentException foreign) {
      return Optional.empty();
    }
  }

  static Optional<Seat> of(org.apache.pekko.cluster.Member member, boolean unreachable) {
    MemberStatus status = member.status();
    boolean gone = status.equals(MemberStatus.down()) || status.equals(MemberStatus.exiting());
    Member.State present = unreachable ? Member.State.SUSPECT : Member.State.ALIVE;
    long uid = member.uniqueAddress().longUid();
    return nodeOf(member).map(node -> new Seat(uid, node, gone ? Member.State.DEAD : present));
  }

  /** Pekko puts hosts into URIs, where an IPv6 address needs brackets. */
  static String uriHost(Address address) {
    return address.host().contains(":") ? "[" + address.host() + "]" : address.host();
  }

  boolean alive() {
    return state == Member.State.ALIVE;
  }

  boolean suspect() {
    return state == Member.State.SUSPECT;
  }

  private static String role(org.apache.pekko.cluster.Member member, String prefix) {
    return member.getRoles().stream()
        .filter(role -> role.startsWith(prefix))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("no role begins with " + prefix))
        .substring(prefix.length());
  }
}
