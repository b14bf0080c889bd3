package io.hypha.internal.replication;

import java.time.Duration;

/**
 * The protocol's bounds in time and memory, for one event loop.
 *
 * @param linkTimeout the silence after which a link is closed
 * @param batchBytes about the most in one append
 * @param tailBytes records kept for replicas that are behind; at worst twice this, and one more
 *     record for each range
 * @param backlogBytes this node's own unanswered requests; and as much again for those that wait at
 *     its owners
 */
public record Limits(
    Duration requestTimeout,
    Duration linkTimeout,
    int batchBytes,
    long tailBytes,
    long backlogBytes) {

  /** The limits of one of {@code loops} event loops that share this JVM's heap. */
  public static Limits of(Duration requestTimeout, Duration linkTimeout, int loops) {
    long heap = Runtime.getRuntime().maxMemory();
    return new Limits(
        requestTimeout,
        linkTimeout,
        128 << 10,
        Math.min(64 << 20, heap / 32) / loops,
        heap / 8 / loops);
  }

  long heartbeatMillis() {
    return linkTimeout.toMillis() / 4;
  }

  /** The silence after which an owner and a replica give each other up, though their link lives. */
  long silenceMillis() {
    return linkTimeout.toMillis() * 3 / 2;
  }

  /** The most that one range has on its way to the owner, or from the owner to a majority. */
  long windowBytes() {
    return 8L * batchBytes;
  }
}
