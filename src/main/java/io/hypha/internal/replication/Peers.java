package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.link.Link;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Seats;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A range's seats as this node knows them, and which nodes it has a link to. */
final class Peers {
  private final RangeId range;
  private final Peer self;
  private final Map<NodeId, Peer> linked = new LinkedHashMap<>();

  /** The absent holders whose hints were dropped. */
  private final Set<NodeId> unhinted = new HashSet<>();

  private Seats seats;
  private Quorum quorum;
  private List<Peer> linkedVoters = List.of();

  /** What this node sends to itself goes to {@code loopback} at once. */
  Peers(RangeId range, Seats seats, NodeId self, Consumer<Message> loopback) {
    this.range = range;
    this.self = new Peer(self, loopback, () -> true);
    this.seats = seats;
    quorum = new Quorum(seats);
    index();
  }

  RangeId range() {
    return range;
  }

  Peer self() {
    return self;
  }

  Seats seats() {
    return seats;
  }

  /** The epoch of the ballots that may be won now. */
  long epoch() {
    return seats.since();
  }

  Quorum quorum() {
    return quorum;
  }

  void reseat(Seats next) {
    seats = next;
    quorum = new Quorum(next);
    index();
  }

  /** The other voters that have a link, by rank. */
  List<Peer> linkedVoters() {
    return linkedVoters;
  }

  /** The set of the voters that this node can reach, itself included if it is one. */
  int inReach() {
    int set = self.bit();
    for (int i = 0; i < linkedVoters.size(); i++) {
      set |= linkedVoters.get(i).bit();
    }
    return set;
  }

  /** How many of the ring's replicas are in reach. They have the lowest ranks. */
  int reachableReplicas() {
    return Integer.bitCount(inReach() & ((1 << seats.replicas().size()) - 1));
  }

  /** Every other node that has a link, holder or not. */
  Collection<Peer> linked() {
    return linked.values();
  }

  /** The other holders that have a link. */
  List<Peer> linkedHolders() {
    return linked.values().stream().filter(Peer::isHolder).toList();
  }

  @Nullable Peer linkTo(NodeId node) {
    return linked.get(node);
  }

  /** Whether writes are kept for a holder that lacks them. */
  boolean takesHints(NodeId node) {
    return !unhinted.contains(node);
  }

  /** Keeps none for a holder until it is back. */
  void stopHints(NodeId node) {
    unhinted.add(node);
  }

  Peer of(Link<Message> link) {
    return requireNonNull(linked.get(link.peer()));
  }

  Peer add(Link<Message> link) {
    Peer peer =
        new Peer(
            link.peer(),
            message -> link.send(range, message),
            () -> link.isWritable() && !link.isLeaving());
    linked.put(peer.id(), peer);
    unhinted.remove(peer.id());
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
    return "%s has %d of %d replicas reachable"
        .formatted(range, Integer.bitCount(inReach()), quorum.voters().size());
  }

  private void index() {
    List<NodeId> holders = seats.holders();
    unhinted.retainAll(holders);
    self.seat(quorum.voters().indexOf(self.id()), holders.contains(self.id()));
    linked.forEach((id, peer) -> peer.seat(quorum.voters().indexOf(id), holders.contains(id)));
    linkedVoters =
        linked.values().stream()
            .filter(Peer::hasVote)
            .sorted(Comparator.comparingInt(Peer::rank))
            .toList();
  }
}
