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
 * @param settled every range has an owner, and this node votes wherever it has a seat that counts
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
    boolean idle,
    Received received) {

  /**
   * What transfers have brought since the node started.
   *
   * @param retries batches that were damaged, late or out of step, and were pulled again
   */
  public record Received(long keys, long bytes, long retries) {}
}
