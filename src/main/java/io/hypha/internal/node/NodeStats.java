package io.hypha.internal.node;

import io.hypha.internal.replication.actors.LoopReport;
import java.util.List;

/**
 * What this node holds and does now.
 *
 * @param keys live copies, of every bucket
 * @param memoryBytes entries, index and the records kept for replicas that are behind
 * @param rangesHeld ranges of which this node has a copy, or is taking one
 * @param rangesOwned ranges that it serves as owner or stand-in
 * @param rangesCatchingUp ranges in which it does not vote yet, or is taking a whole copy
 * @param bucketActors ranges whose bucket actor Cluster Sharding runs here
 * @param takeovers times that it became a range's owner
 * @param possibleLosses takeovers that found too few intact replicas to rule out lost writes
 * @param keysReceived pulled in transfers since it started; {@code bytesReceived} likewise
 * @param transferRetries batches that it had to pull again
 */
public record NodeStats(
    long keys,
    long memoryBytes,
    int rangesHeld,
    int rangesOwned,
    int rangesCatchingUp,
    int bucketActors,
    long takeovers,
    long possibleLosses,
    long keysReceived,
    long bytesReceived,
    long transferRetries) {

  static NodeStats of(List<LoopReport> loops) {
    return new NodeStats(
        loops.stream().mapToLong(loop -> loop.census().keys()).sum(),
        loops.stream().mapToLong(loop -> loop.census().bytes()).sum(),
        loops.stream().mapToInt(loop -> loop.census().held()).sum(),
        loops.stream().mapToInt(loop -> loop.census().owned()).sum(),
        loops.stream().mapToInt(loop -> loop.census().catchingUp()).sum(),
        loops.stream().mapToInt(LoopReport::entities).sum(),
        loops.stream().mapToLong(LoopReport::takeovers).sum(),
        loops.stream().mapToLong(LoopReport::possibleLosses).sum(),
        loops.stream().mapToLong(loop -> loop.census().received().keys()).sum(),
        loops.stream().mapToLong(loop -> loop.census().received().bytes()).sum(),
        loops.stream().mapToLong(loop -> loop.census().received().retries()).sum());
  }
}
