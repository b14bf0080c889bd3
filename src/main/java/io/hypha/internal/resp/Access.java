package io.hypha.internal.resp;

import io.hypha.internal.replication.Level;

/** How a command touches data, which decides what it may overlap on its connection. */
enum Access {
  /** Touches none. */
  LOCAL,
  /** A read that the gateway keeps in order with the writes around it. */
  READ,
  /** Submits all its changes at once, so the gateway keeps them in order. */
  WRITE,
  /** A read that takes several steps, or skips the owner. It overlaps no write. */
  LOOSE_READ,
  /**
   * Covers a whole bucket, works in slices or decides what later commands mean. Overlaps nothing.
   */
  EXCLUSIVE;

  /** The access of one request, made at the connection's read level. */
  Access of(Request request, Level level) {
    // A read of many keys that names only one takes a single step.
    if (this == READ || (this == LOOSE_READ && request.size() == 2)) {
      return level == Level.ONE || level == Level.FASTEST ? LOOSE_READ : READ;
    }
    return this;
  }
}
