package io.hypha.internal.replication;

/** Holds the transfers of all a node's event loops to its policy. Safe on any thread. */
public final class TransferGate {
  /** A throttled node takes small batches often, so that its progress never looks like a stall. */
  private static final int PULLS_PER_SECOND = 10;

  private final TransferPolicy policy;
  private final int batchBytes;
  private int running;

  /** The bytes that may be pulled now; below zero, the debt. */
  private long credit;

  private long creditedAt = Long.MIN_VALUE;

  public TransferGate(TransferPolicy policy) {
    this.policy = policy;
    batchBytes = isThrottled() ? (int) Math.min(policy.batchBytes(), burst()) : policy.batchBytes();
  }

  TransferPolicy policy() {
    return policy;
  }

  int batchBytes() {
    return batchBytes;
  }

  synchronized boolean tryEnter() {
    boolean free = running < policy.concurrency();
    running += free ? 1 : 0;
    return free;
  }

  synchronized void leave() {
    running--;
  }

  /** Charges a whole batch in advance, or transfers that run at once would all overdraw. */
  synchronized boolean tryPull(long now) {
    if (!isThrottled()) {
      return true;
    }
    if (now > creditedAt) {
      double seconds = ((double) now - (double) creditedAt) / 1_000;
      credit =
          (long)
              Math.min(
                  (double) burst(), (double) credit + seconds * (double) policy.bytesPerSecond());
      creditedAt = now;
    }
    boolean allowed = credit > 0;
    credit -= allowed ? batchBytes : 0;
    return allowed;
  }

  /** Settles the advance against what came. */
  synchronized void received(long bytes) {
    credit += batchBytes - bytes;
  }

  private boolean isThrottled() {
    return policy.bytesPerSecond() > 0;
  }

  private long burst() {
    return Math.max(1, policy.bytesPerSecond() / PULLS_PER_SECOND);
  }
}
