package io.hypha.internal.replication;

import io.hypha.internal.merge.Knowledge;
import io.hypha.internal.merge.Note;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Messages that carry the writes and reads of available buckets between copies. */
sealed interface ToAvailable extends Message {
  /**
   * An origin's next writes.
   *
   * @param first the counter of the first note
   * @param oldest the origin has none before these to send, so a gap is for repair to fill
   */
  record Push(long origin, long first, boolean oldest, List<Note> notes) implements ToAvailable {}

  /**
   * The sender has all that it was pushed, up to a write.
   *
   * @param marked the counter up to which it has that origin's writes without a gap
   */
  record Receipt(long marked, Dot through) implements ToAvailable {}

  /** Asks for the entries under these keys, where their digests differ from these. */
  record Compare(long id, BucketId bucket, List<byte[]> keys, List<Long> digests)
      implements ToAvailable {}

  /**
   * Answers a {@link Compare}, or mends the copy that answered.
   *
   * @param whole the sender's copy is not still being filled
   */
  record Versions(
      long id, boolean whole, BucketId bucket, List<Version> versions, Knowledge knowledge)
      implements ToAvailable {
    static final long UNASKED = -1;
  }

  record Version(byte[] key, @Nullable Entry entry) {}
}
