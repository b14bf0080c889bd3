package io.hypha.internal.store;

import java.util.function.LongBinaryOperator;

/**
 * Digests of a store's entries, by their keys' hashes.
 *
 * <p>A node's digest is the XOR of its entries' digests. So a write changes one leaf and the root,
 * with no path to rehash, and stores of different sizes agree on the digest of any stretch of
 * hashes. An inner node is folded from its leaves when it is asked for.
 */
final class MerkleTree {
  private static final int SLOTS_PER_LEAF = 64;

  /** Each doubling of the leaves reads every entry, so a large store stops at this many. */
  private static final int MOST_LEAVES = 1_024;

  private final long[] leaves;
  private final int shift;
  private long root;

  MerkleTree(int slots) {
    leaves = new long[leavesFor(slots)];
    shift = Store.CURSOR_BITS - Integer.numberOfTrailingZeros(leaves.length);
  }

  boolean suits(int slots) {
    return leaves.length == leavesFor(slots);
  }

  long root() {
    return root;
  }

  /** Adds an entry's digest, or takes it out again. */
  void toggle(int hash, long digest) {
    leaves[(int) (Integer.toUnsignedLong(hash) >>> shift)] ^= digest;
    root ^= digest;
  }

  /** The digest of a stretch of hashes. {@code scanned} gives that of a part of one leaf. */
  long digest(long from, long to, LongBinaryOperator scanned) {
    int first = (int) ((from + (1L << shift) - 1) >>> shift);
    int end = (int) (to >>> shift);
    if (first >= end) {
      return scanned.applyAsLong(from, to);
    }
    long digest =
        scanned.applyAsLong(from, (long) first << shift)
            ^ scanned.applyAsLong((long) end << shift, to);
    for (int leaf = first; leaf < end; leaf++) {
      digest ^= leaves[leaf];
    }
    return digest;
  }

  private static int leavesFor(int slots) {
    return Math.max(1, Math.min(MOST_LEAVES, slots / SLOTS_PER_LEAF));
  }
}
