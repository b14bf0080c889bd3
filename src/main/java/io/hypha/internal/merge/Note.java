package io.hypha.internal.merge;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.List;

/**
 * The effects of one write to an available bucket. Until a replica has it, it is a hint.
 *
 * @param floor the version up to which it flushed the bucket; 0 if it did not
 */
public record Note(BucketId bucket, long floor, List<Entry> entries) {
  private static final int OVERHEAD_BYTES = 64;
  private static final int OVERHEAD_PER_ENTRY = 32;

  /** Roughly what it takes in memory and on a link. */
  public long weight() {
    long weight = OVERHEAD_BYTES;
    for (int i = 0; i < entries.size(); i++) {
      weight += OVERHEAD_PER_ENTRY + entries.get(i).packed().length;
    }
    return weight;
  }
}
