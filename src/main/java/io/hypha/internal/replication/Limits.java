package io.hypha.internal.replication;

import java.time.Duration;

/**
 * The protocol's bounds in time and memory, for one event loop.
 *
 * @param linkTimeout the silence after which a link is closed
 * @param batchBytes about the most in one append
 * @param backlogBytes this node's own unanswered requests; and as much again for those that wait at
 *     its owners
 */
public record Limits(
    Duration requestTimeout,
    Duration linkTimeout,
    int batchBytes,
    long backlogBytes,
    HealingPolicy healing) {

  /** The limits of one of {@code loops} event loops that share this JVM's heap. */
  public static Limits of(
      Duration requestTimeout, Duration linkTimeout, HealingPolicy healing, int loops) {
    long heap = Runtime.getRuntime().maxMemory();
    return new Limits(
        requestTimeout, linkTimeout, 128 << 10, heap / 8 / loops, healing.sharedBy(loops));
  }

  long heartbeatMillis() {
    return linkTimeout.toMillis() / 4;
  }

  /** The silence after which an owner and a replica give each other up, though their link lives. */
  long silenceMillis() {
    return linkTimeout.toMillis() * 3 / 2;
  }

  /**
   * How long an available bucket's request waits for an owner or a repair, before it does without.
   */
  long graceMillis() {
    return Math.min(2 * heartbeatMillis(), requestTimeout.toMillis() / 4);
  }

  /** The most that one range has on its way to the owner, or from the owner to a majority. */
  long windowBytes() {
    return 8L * batchBytes;
  }
}
