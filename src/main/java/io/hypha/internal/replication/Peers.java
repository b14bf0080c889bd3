package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.link.Link;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A range's replicas, and which nodes this one has a link to. */
final class Peers {
  private final RangeId range;
  private final List<NodeId> replicas;
  private final Peer self;
  private final Map<NodeId, Peer> linked = new LinkedHashMap<>();
  private List<Peer> linkedReplicas = List.of();

  /** What this node sends to itself goes to {@code loopback} at once. */
  Peers(RangeId range, List<NodeId> replicas, NodeId self, Consumer<Message> loopback) {
    this.range = range;
    this.replicas = replicas;
    this.self = new Peer(self, replicas.indexOf(self), loopback, () -> true);
  }

  RangeId range() {
    return range;
  }

  Peer self() {
    return self;
  }

  int replicaCount() {
    return replicas.size();
  }

  int majority() {
    return replicas.size() / 2 + 1;
  }

  /** The fewest replicas that are sure to include a member of every majority. */
  int witnesses() {
    return replicas.size() - majority() + 1;
  }

  /** The other replicas that have a link, by rank. */
  List<Peer> linkedReplicas() {
    return linkedReplicas;
  }

  /** How many replicas this node can reach, itself included if it is one. */
  int reachable() {
    return linkedReplicas.size() + (self.isReplica() ? 1 : 0);
  }

  /** Every other node that has a link, replica or not. */
  Collection<Peer> linked() {
    return linked.values();
  }

  Peer of(Link<Message> link) {
    return requireNonNull(linked.get(link.peer()));
  }

  Peer add(Link<Message> link) {
    NodeId id = link.peer();
    Peer peer =
        new Peer(
            id,
            replicas.indexOf(id),
            message -> link.send(range, message),
            () -> link.isWritable() && !link.isLeaving());
    linked.put(id, peer);
    index();
    return peer;
  }

  Peer remove(Link<Message> link) {
    Peer peer = of(link);
    peer.close();
    linked.remove(peer.id());
    index();
    return peer;
  }

  /** The start of an error message. */
  String describeReach() {
    return range + " has " + reachable() + " of " + replicaCount() + " replicas reachable";
  }

  private void index() {
    linkedReplicas =
        linked.values().stream()
            .filter(Peer::isReplica)
            .sorted(Comparator.comparingInt(Peer::rank))
            .toList();
  }
}
