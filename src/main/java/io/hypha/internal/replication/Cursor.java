package io.hypha.internal.replication;

import io.hypha.internal.store.Store;

/**
 * A place in a scan of a whole range: buckets by id, and each in hash order. It means the same on
 * every replica, so a transfer can go on from another owner.
 */
record Cursor(long bucket, long hash) {
  static final Cursor START = new Cursor(Long.MIN_VALUE, Store.START);
  static final Cursor END = new Cursor(Long.MAX_VALUE, Long.MAX_VALUE);

  boolean isStart() {
    return equals(START);
  }
}
