package io.hypha.internal.replication;

import java.time.Duration;

/**
 * How a node makes up for absences.
 *
 * @param hintBytes the most that it keeps for replicas that are behind: tails and hints
 * @param hintLifetime how long a peer may be absent before its hints are dropped
 * @param replayBytesPerSecond the pace at which a returning peer gets its hints
 * @param repairInterval between two comparisons of a range, before any backing off
 * @param repairBytesPerSecond the most that repairs pull; 0 for no limit
 * @param tombstoneLifetime the longest that a tombstone waits for an absent node
 * @param tombstoneBytes the most that such tombstones take
 * @param maxClockSkew how far its clock may be from most of its peers'
 */
public record HealingPolicy(
    long hintBytes,
    long hintBytesPerPeer,
    Duration hintLifetime,
    long replayBytesPerSecond,
    Duration repairInterval,
    long repairBytesPerSecond,
    Duration tombstoneLifetime,
    long tombstoneBytes,
    Duration maxClockSkew) {
  /** One event loop's part of the node's bytes. */
  HealingPolicy sharedBy(int loops) {
    return new HealingPolicy(
        hintBytes / loops,
        hintBytesPerPeer / loops,
        hintLifetime,
        Math.max(1, replayBytesPerSecond / loops),
        repairInterval,
        (repairBytesPerSecond + loops - 1) / loops,
        tombstoneLifetime,
        tombstoneBytes / loops,
        maxClockSkew);
  }
}
