package io.hypha.internal.command;

import io.hypha.internal.replication.Operation;

/** An operation on one key. Its arrays are shared, not copied, and nobody may change them. */
public interface KeyOperation extends Operation {
  /** What an operation weighs without its arrays. */
  int BASE_WEIGHT = 64;

  byte[] key();

  /** The size of the longest value that it carries. */
  default int valueSize() {
    return 0;
  }

  /** Whether its result is the key's entry or nothing, which counts as a hit or a miss. */
  default boolean fetches() {
    return false;
  }

  @Override
  default boolean isWrite() {
    return true;
  }

  @Override
  default int weight() {
    return BASE_WEIGHT + key().length + valueSize();
  }
}
