package io.hypha.internal.node;

import io.hypha.internal.rebalance.Vitals;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.actors.LoopReport;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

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
 * @param healing of all loops together
 * @param repairBytesSent what it has sent to compare and to fill copies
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
    long transferRetries,
    Census.Healing healing,
    long repairBytesSent) {

  static NodeStats of(List<LoopReport> loops, long repairBytesSent) {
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
        loops.stream().mapToLong(loop -> loop.census().received().retries()).sum(),
        together(loops.stream().map(loop -> loop.census().healing()).toList()),
        repairBytesSent);
  }

  Vitals toVitals(Map<String, String> availableBuckets) {
    return new Vitals(
        healing.clockSkewMillis(),
        healing.clockSkewed(),
        availableBuckets,
        new Vitals.Repair(
            healing.repairing(),
            rangesCatchingUp,
            healing.comparisons(),
            healing.keysRepaired(),
            repairBytesSent));
  }

  /** Each loop measures the clock for itself, and the worst finding counts. */
  private static Census.Healing together(List<Census.Healing> loops) {
    return new Census.Healing(
        (int) sum(loops, Census.Healing::repairing),
        sum(loops, Census.Healing::tombstones),
        sum(loops, Census.Healing::hintBytes),
        sum(loops, Census.Healing::hintsReplayed),
        sum(loops, Census.Healing::hintsDropped),
        sum(loops, Census.Healing::comparisons),
        sum(loops, Census.Healing::keysRepaired),
        sum(loops, Census.Healing::conflicts),
        loops.stream()
            .map(Census.Healing::clockSkewMillis)
            .max(Comparator.comparingLong(Math::abs))
            .orElse(0L),
        loops.stream().anyMatch(Census.Healing::clockSkewed));
  }

  private static long sum(List<Census.Healing> loops, ToLongFunction<Census.Healing> figure) {
    return loops.stream().mapToLong(figure).sum();
  }
}
