package io.hypha.internal.node;

/**
 * What this node holds and does now.
 *
 * @param keys live copies, of every bucket
 * @param memoryBytes entries, index and the records kept for replicas that are behind
 * @param rangesHeld ranges of which this node is a replica
 * @param rangesOwned ranges that it serves as owner or stand-in
 * @param rangesCatchingUp ranges in which it does not vote yet, or is taking a whole copy
 * @param bucketActors ranges whose bucket actor Cluster Sharding runs here
 * @param takeovers times that it became a range's owner
 * @param possibleLosses takeovers that found too few intact replicas to rule out lost writes
 */
public record NodeStats(
    long keys,
    long memoryBytes,
    int rangesHeld,
    int rangesOwned,
    int rangesCatchingUp,
    int bucketActors,
    long takeovers,
    long possibleLosses) {}
