package io.hypha.internal.replication;

/** A quantity that the ranges of one event loop share. */
final class Allowance {
  private final long limit;
  private long used;

  Allowance(long limit) {
    this.limit = limit;
  }

  /** False once the limit is reached. The last taker may overshoot, so any one item fits. */
  boolean hasRoom() {
    return used < limit;
  }

  void take(long amount) {
    used += amount;
  }

  void release(long amount) {
    used -= amount;
  }

  long used() {
    return used;
  }
}
