package io.hypha.internal.cluster;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Placement;

/**
 * One run of a node, as it describes itself.
 *
 * @param incarnation differs for each start of the node's process, and rises if its clock does
 * @param address the advertised host and the cluster port
 * @param zone empty if the node names none
 */
public record NodeInfo(NodeId id, long incarnation, Address address, String zone, double weight) {
  public Placement.Host host() {
    return new Placement.Host(id, zone, weight);
  }
}
