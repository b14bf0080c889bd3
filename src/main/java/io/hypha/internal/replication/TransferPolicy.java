package io.hypha.internal.replication;

import java.time.Duration;

/**
 * How a node takes copies of ranges, and how it treats ranges that are moving.
 *
 * @param batchBytes a batch ends with the entry that reaches this, or {@code batchKeys}
 * @param batchTimeout the wait for a batch, after which the transfer goes back into the queue
 * @param concurrency the transfers that the node pulls at once
 * @param bytesPerSecond the most that the node pulls; 0 for no limit
 * @param readsWhileMoving whether the node takes reads for a range that a rebalance is moving
 */
public record TransferPolicy(
    int batchKeys,
    int batchBytes,
    Duration batchTimeout,
    int concurrency,
    long bytesPerSecond,
    boolean readsWhileMoving,
    boolean writesWhileMoving) {
  TransferPolicy limitedTo(int atOnce, long rate) {
    return new TransferPolicy(
        batchKeys, batchBytes, batchTimeout, atOnce, rate, readsWhileMoving, writesWhileMoving);
  }
}
