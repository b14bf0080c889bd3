package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;

/**
 * One of the connections between this node and a peer. Of {@code count} lanes, lane {@code index}
 * carries every range whose number leaves that remainder.
 *
 * @param incarnation the peer's
 * @param count the larger of the two nodes' numbers of event loops, so a power of two
 */
record Lane(NodeId peer, long incarnation, int index, int count) {
  boolean carries(int range) {
    return (range & (count - 1)) == index;
  }

  boolean leadsTo(Identity run) {
    return peer.equals(run.id()) && incarnation == run.incarnation();
  }

  /** Whether the other lane leads to the same peer in another of its lives. */
  boolean supersedes(Lane other) {
    return peer.equals(other.peer) && (incarnation != other.incarnation || count != other.count);
  }

  @Override
  public String toString() {
    return count == 1 ? "link to " + peer : "link " + (index + 1) + "/" + count + " to " + peer;
  }
}
