package io.hypha.internal.cluster;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Ring;
import java.util.List;

/**
 * What a cluster is founded with.
 *
 * @param clusterId random; it also seeds the stores' hash
 * @param founders the runs that founded it, by id. They alone know that no write came before them.
 */
public record Charter(long clusterId, Ring ring, List<NodeInfo> founders) {
  boolean hasFounder(NodeId id) {
    return founders.stream().anyMatch(founder -> founder.id().equals(id));
  }
}
