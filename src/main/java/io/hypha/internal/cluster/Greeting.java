package io.hypha.internal.cluster;

import io.hypha.internal.ring.Layout;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What a node tells whoever asks.
 *
 * @param seedsSeen the runs of all its seeds, if its last round found every one without a cluster
 * @param members its roster; empty until it has a charter
 * @param seat the id of its cluster actor system, member or not; {@link #NO_SEAT} while it has no
 *     charter, and once it is leaving
 * @param seats the Pekko cluster as it sees it; empty until it has joined one
 * @param heard those of the seats whose {@link Pulse} it hears
 */
record Greeting(
    NodeInfo node,
    Layout layout,
    Set<NodeInfo> seedsSeen,
    Optional<Charter> charter,
    List<Member> members,
    long seat,
    List<Seat> seats,
    Set<Long> heard) {

  static final long NO_SEAT = 0;

  static Greeting unchartered(NodeInfo node, Layout layout, Set<NodeInfo> seedsSeen) {
    return new Greeting(
        node, layout, seedsSeen, Optional.empty(), List.of(), NO_SEAT, List.of(), Set.of());
  }

  /** The same, but inviting nobody to found a cluster with this node or to join through it. */
  Greeting leaving() {
    return new Greeting(node, layout, Set.of(), charter, members, NO_SEAT, List.of(), Set.of());
  }

  boolean belongsTo(Charter cluster) {
    return charter.isPresent() && charter.get().clusterId() == cluster.clusterId();
  }

  /** Whether it is in no Pekko cluster, and wants to be. */
  boolean waiting() {
    return seat != NO_SEAT && seats.isEmpty();
  }

  boolean seated() {
    return lists(seat);
  }

  /** Whether that actor system is a member of this node's Pekko cluster, reachable or not. */
  boolean lists(long uid) {
    return seats.stream().anyMatch(s -> s.uid() == uid && s.state() != Member.State.DEAD);
  }
}
