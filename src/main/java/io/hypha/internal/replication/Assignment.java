package io.hypha.internal.replication;

import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import java.util.function.Predicate;

/**
 * A node's place in its cluster.
 *
 * @param chart the first that it knows
 * @param hashSeed the same on every node, so that scan cursors are
 * @param founder whether this run of the node founded the cluster. Any other has lost its memory.
 * @param near tells the nodes to read from first
 */
public record Assignment(
    NodeId self, Chart chart, long hashSeed, boolean founder, Predicate<NodeId> near) {}
