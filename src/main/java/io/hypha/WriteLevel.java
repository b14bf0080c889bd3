package io.hypha;

/** How many replicas must have a write before it is acknowledged. */
public enum WriteLevel {
  /** The owner alone. The write may be lost with the owner. */
  ONE,
  /** A majority. The write outlives the loss of any minority. */
  QUORUM,
  /** Every replica, so the write cannot succeed while one is away. */
  ALL
}
