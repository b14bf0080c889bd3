package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Seats;
import java.util.List;

/**
 * Which sets of a range's voters are enough, in one epoch. A set is a bit for each rank, as the
 * owner counts one for every batch.
 */
final class Quorum {
  private final List<NodeId> voters;
  private final int[] sides;

  Quorum(Seats seats) {
    voters = seats.voters();
    sides =
        seats.sides().stream().mapToInt(side -> side.stream().mapToInt(this::bit).sum()).toArray();
  }

  List<NodeId> voters() {
    return voters;
  }

  /** The set of this node alone; empty if it has no vote. */
  int bit(NodeId node) {
    int rank = voters.indexOf(node);
    return rank < 0 ? 0 : 1 << rank;
  }

  /** Whether the set has a majority of the replicas, and while they are joint, of the target. */
  boolean isMetBy(int set) {
    for (int side : sides) {
      if (2 * Integer.bitCount(set & side) <= Integer.bitCount(side)) {
        return false;
      }
    }
    return true;
  }

  /** Whether the set has a member of every majority of either side. */
  boolean isWitnessedBy(int set) {
    for (int side : sides) {
      if (2 * Integer.bitCount(set & side) < Integer.bitCount(side)) {
        return false;
      }
    }
    return true;
  }

  boolean isAll(int set) {
    return Integer.bitCount(set) == voters.size();
  }
}
