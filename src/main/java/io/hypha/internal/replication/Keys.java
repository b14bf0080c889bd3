package io.hypha.internal.replication;

import io.hypha.internal.store.Entry;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** What an {@link Operation} sees: one bucket's live keys in one range, at one instant. */
public interface Keys {
  /** Milliseconds since 1970, fixed for the whole operation. */
  long now();

  /** The entry under a key, unless there is none or it has expired. */
  @Nullable Entry get(byte[] key);

  /**
   * A key's concurrent entries, the latest first; none if all are deleted or expired. Such a one is
   * among them as a tombstone. Only a bucket that keeps siblings has more than one.
   */
  List<Entry> siblings(byte[] key);

  /** Stores a value until a deadline or {@link Entry#NEVER}, and returns it with its version. */
  Entry put(byte[] key, byte[] value, long deadline);

  /** Removes a key, and says whether it was live. */
  boolean remove(byte[] key);

  /** Removes every key of this bucket. */
  void clear();

  /** Removes every key of every bucket. */
  void clearAllBuckets();

  /** The number of keys. One that has just expired counts until the next sweep. */
  int size();

  /** How many of {@link #size} have a deadline. */
  int expiring();

  /** As {@link Store#scan}, over live entries. A cursor is valid on every replica. */
  long scan(long cursor, Predicate<Entry> visitor);
}
