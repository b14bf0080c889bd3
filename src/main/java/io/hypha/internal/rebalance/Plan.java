package io.hypha.internal.rebalance;

import io.hypha.internal.ring.NodeId;
import java.util.List;

/**
 * Where the ranges should be, as far as they can get there now.
 *
 * @param joining the nodes that are to hold ranges, and hold none
 * @param leaving the nodes that hold ranges, and are to hold none
 * @param moves whether the target differs from the ring
 */
record Plan(List<List<NodeId>> target, List<NodeId> joining, List<NodeId> leaving, boolean moves) {}
