package io.hypha.internal.command;

import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import java.util.concurrent.atomic.LongAdder;

/** Counts hits and misses on the node that took the request, so that each counts once. */
final class Lookups {
  private final LongAdder hits = new LongAdder();
  private final LongAdder misses = new LongAdder();

  void count(Outcome fetched) {
    if (fetched instanceof Result.Found) {
      hits.increment();
    } else if (fetched instanceof Result.Nothing) {
      misses.increment();
    }
  }

  long hits() {
    return hits.sum();
  }

  long misses() {
    return misses.sum();
  }
}
