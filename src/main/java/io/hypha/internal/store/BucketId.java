package io.hypha.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hashing;

/**
 * Names a bucket in stores and on links. Its lowest bits tell its {@link Mode}, so that a replica
 * needs no list of buckets.
 */
public record BucketId(long value) {

  /** How a bucket's copies are kept alike. */
  public enum Mode {
    /** One owner orders every write. */
    CONSISTENT,
    /** Available; of concurrent writes, the latest stays. */
    LAST_WRITE,
    /** Available; concurrent writes all stay, until one replaces them. */
    SIBLINGS
  }

  public static BucketId of(String name) {
    return of(name, Mode.CONSISTENT);
  }

  public static BucketId of(String name, Mode mode) {
    long hash = Hashing.xxh3_64().hashBytesToLong(name.getBytes(UTF_8));
    return new BucketId(
        switch (mode) {
          case CONSISTENT -> hash | 1;
          case LAST_WRITE -> hash & ~3L;
          case SIBLINGS -> (hash & ~3L) | 2;
        });
  }

  public boolean isAvailable() {
    return (value & 1) == 0;
  }

  public boolean keepsSiblings() {
    return (value & 3) == 2;
  }
}
