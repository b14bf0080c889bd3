package io.hypha.internal.replication;

import io.hypha.internal.merge.Knowledge;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Difference;
import io.hypha.internal.store.Sketch;
import java.util.Map;

/**
 * Messages by which a holder compares its copy of a range with another node's, and pulls what
 * differs.
 */
sealed interface ToRepair extends Message {
  record Probe(long id) implements ToRepair {}

  /**
   * The roots of a node's Merkle trees.
   *
   * @param copy names its copy of the available buckets; 0 if it has none
   * @param whole that copy is not still being filled
   * @param waiting writes that it knows nothing of may still come: a node is absent, or it stands
   *     in
   * @param position that of the consistent buckets if it is their owner, and else the start
   * @param digest that of the consistent buckets at that position
   */
  record Summary(
      long id,
      long copy,
      long revision,
      Knowledge knowledge,
      Map<BucketId, Long> roots,
      boolean whole,
      boolean waiting,
      Position position,
      long digest)
      implements ToRepair {
    static Summary ofNothing(long id, boolean waiting) {
      return new Summary(id, 0, 0, Knowledge.NONE, Map.of(), false, waiting, Position.START, 0);
    }
  }

  record Ask(long id, BucketId bucket, Sketch sketch, int maxKeys, int maxBytes)
      implements ToRepair {}

  record Answer(long id, long copy, Difference difference) implements ToRepair {}

  /** The sender has something that the holder may lack. */
  record Nudge() implements ToRepair {}

  /** The holder has pulled all that a copy had at this revision. */
  record Taken(long copy, long revision) implements ToRepair {}
}
