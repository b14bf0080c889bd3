package io.hypha.internal.rebalance;

import io.hypha.internal.ring.NodeId;
import java.util.List;

/**
 * What the cluster gives up with some nodes.
 *
 * @param weakened ranges left without an intact majority, which may lose their latest writes
 * @param emptied ranges left with no copy at all, which lose every key
 */
public record Loss(List<NodeId> missing, List<NodeId> survivors, int weakened, int emptied) {}
