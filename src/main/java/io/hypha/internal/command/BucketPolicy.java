package io.hypha.internal.command;

import io.hypha.internal.replication.Level;
import io.hypha.internal.store.BucketId;
import java.util.OptionalInt;
import java.util.regex.Pattern;

/**
 * A bucket's definition.
 *
 * @param mode part of its identity: the same name in another mode has other keys
 * @param write the level of a write that names none
 * @param read the level of a read that names none
 * @param maxValueSize in bytes
 * @param minReplicas a write is refused while fewer of its range's replicas are reachable
 * @param database the Redis database number that selects it, if any does
 */
public record BucketPolicy(
    String name,
    BucketId.Mode mode,
    Level write,
    Level read,
    int maxValueSize,
    int minReplicas,
    OptionalInt database) {
  /** The bucket that always exists. */
  public static final String DEFAULT_NAME = "default";

  private static final int DEFAULT_MAX_VALUE_SIZE = 64 << 20;

  // Names go into paths, logs and reply lines unescaped, so the alphabet is narrow.
  private static final Pattern VALID_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

  public BucketPolicy {
    if (!isValidName(name)) {
      throw new IllegalArgumentException(
          "a bucket's name is 1 to 64 letters, digits, dots, dashes or underscores,"
              + " and starts with a letter or a digit");
    }
  }

  /** A consistent bucket. */
  public BucketPolicy(
      String name,
      Level write,
      Level read,
      int maxValueSize,
      int minReplicas,
      OptionalInt database) {
    this(name, BucketId.Mode.CONSISTENT, write, read, maxValueSize, minReplicas, database);
  }

  /** The policy of a bucket that is given nothing but a name. */
  public static BucketPolicy named(String name) {
    return new BucketPolicy(
        name, Level.QUORUM, Level.OWNER, DEFAULT_MAX_VALUE_SIZE, 1, OptionalInt.empty());
  }

  public static boolean isValidName(String name) {
    return VALID_NAME.matcher(name).matches();
  }

  public BucketId id() {
    return BucketId.of(name, mode);
  }

  BucketPolicy inMode(BucketId.Mode other) {
    return new BucketPolicy(name, other, write, read, maxValueSize, minReplicas, database);
  }
}
