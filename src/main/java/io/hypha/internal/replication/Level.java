package io.hypha.internal.replication;

/**
 * How many replicas a request waits for. Writes take {@code ONE}, {@code QUORUM} or {@code ALL}.
 */
public enum Level {
  /** A read from the nearest replica, or a write that only the owner has yet. */
  ONE,
  /** A read from whichever replica answers first. */
  FASTEST,
  /** A read from the owner, which does not check that it still is the owner. */
  OWNER,
  QUORUM,
  ALL;

  public boolean appliesToWrites() {
    return this != FASTEST && this != OWNER;
  }
}
