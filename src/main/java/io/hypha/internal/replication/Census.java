package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.util.Map;

/**
 * A snapshot of one event loop's ranges.
 *
 * @param bytes entries, index and tails
 * @param handingOver owned ranges that have a successor in sight
 * @param owners the owner of each range that has one, as far as this node knows
 * @param settled every range has an owner, and every replica here votes
 * @param idle none of this node's own requests is unanswered
 */
public record Census(
    long keys,
    long bytes,
    int held,
    int owned,
    int handingOver,
    int catchingUp,
    Map<RangeId, NodeId> owners,
    boolean settled,
    boolean idle) {}
