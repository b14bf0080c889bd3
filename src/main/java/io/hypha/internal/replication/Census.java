package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.util.Map;

/**
 * A snapshot of one event loop's ranges.
 *
 * @param bytes entries, index, tails and hints
 * @param handingOver ranges that it owns and has a successor for, or has writes of that are still
 *     on their way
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
    Received received,
    Healing healing) {
  /**
   * What heals the loop's ranges. The first three are as of now, and the next five since the node
   * started.
   *
   * @param repairing ranges that may lack what another node has
   * @param hintBytes tails and hints
   * @param comparisons pulls from another copy that were completed
   * @param clockSkewMillis how far the wall clock is ahead of its peers'
   * @param clockSkewed whether that is too far, so that the node goes by theirs
   */
  public record Healing(
      int repairing,
      long tombstones,
      long hintBytes,
      long hintsReplayed,
      long hintsDropped,
      long comparisons,
      long keysRepaired,
      long conflicts,
      long clockSkewMillis,
      boolean clockSkewed) {}

  /**
   * What transfers have brought since the node started.
   *
   * @param retries batches that were damaged, late or out of step, and were pulled again
   */
  public record Received(long keys, long bytes, long retries) {}
}
