package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Ring;
import java.util.Set;

/**
 * A node's place in its cluster.
 *
 * @param hashSeed the same on every node, so that scan cursors are
 * @param founder whether this run of the node founded the cluster. Any other has lost its memory.
 * @param near the nodes to read from first
 */
public record Assignment(
    NodeId self, Ring ring, long hashSeed, boolean founder, Set<NodeId> near) {}
