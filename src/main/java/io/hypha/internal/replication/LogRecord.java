package io.hypha.internal.replication;

import io.hypha.internal.store.Change;
import java.util.List;

/** The effects of one operation, which every replica applies whole or not at all. */
record LogRecord(Position position, List<Change> changes) {
  private static final int OVERHEAD_BYTES = 64;

  long weight() {
    long weight = OVERHEAD_BYTES;
    for (int i = 0; i < changes.size(); i++) {
      weight += changes.get(i).weight();
    }
    return weight;
  }
}
