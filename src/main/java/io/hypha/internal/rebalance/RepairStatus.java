package io.hypha.internal.rebalance;

import io.hypha.internal.ring.NodeId;
import java.util.List;

/**
 * Where the nodes stand with repair.
 *
 * @param nodes the reports of those that answered, by id
 * @param missing those that did not, by id
 */
public record RepairStatus(List<Report> nodes, List<NodeId> missing) {
  static RepairStatus of(Inventory inventory) {
    return new RepairStatus(inventory.reports(), inventory.missing().stream().sorted().toList());
  }
}
