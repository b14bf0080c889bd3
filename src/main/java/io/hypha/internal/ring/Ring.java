package io.hypha.internal.ring;

import java.util.List;

/**
 * An immutable table of each range's replicas. The first replica is the range's preferred owner,
 * and the others stand in for it in order.
 */
public record Ring(long epoch, List<List<NodeId>> replicas) {
  public Ring {
    replicas = replicas.stream().map(List::copyOf).toList();
  }

  public int rangeCount() {
    return replicas.size();
  }

  public List<NodeId> replicasOf(RangeId range) {
    return replicas.get(range.index());
  }
}
