package io.hypha.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.dynatrace.hash4j.hashing.Hashing;

/** Names a bucket in stores and on links, so that a replica needs no list of buckets. */
public record BucketId(long value) {

  public static BucketId of(String name) {
    return new BucketId(Hashing.xxh3_64().hashBytesToLong(name.getBytes(UTF_8)) | 1);
  }
}
