package io.hypha.internal.store;

/** One effect on a range's data. Replicas are sent these, never the commands that made them. */
public sealed interface Change {
  /** Roughly what the change takes in memory and on a link. */
  default int weight() {
    return 32;
  }

  record Put(BucketId bucket, Entry entry) implements Change {
    @Override
    public int weight() {
      return Change.super.weight() + entry.packed().length;
    }
  }

  record Remove(BucketId bucket, byte[] key) implements Change {
    @Override
    public int weight() {
      return Change.super.weight() + key.length;
    }
  }

  record Clear(BucketId bucket) implements Change {}
}
