package io.hypha.internal.store;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One bucket's entries in one range: an open-addressed table of packed arrays.
 *
 * <p>An entry's home slot is the <em>top</em> bits of its hash, so the table is in hash order at
 * every size. A scan cursor is therefore just a hash, and it stays valid across resizes and on any
 * replica that uses the same seed. The price is that keys written or removed in scan order leave
 * one end of the table far fuller than the rest, so its size follows the fullest part, not the
 * average.
 *
 * <p>There is no expiry queue. Each block of 64 slots keeps a lower bound of its deadlines, which
 * costs a bit per slot and holds on to no replaced value; a sweep reads only blocks that are due.
 */
public final class Store {
  /** The cursor that starts a scan, and that a finished scan returns. */
  public static final long START = 0;

  /** Cursors fit in this many bits. */
  public static final int CURSOR_BITS = 32;

  /** Above every hash. */
  public static final long END = 1L << CURSOR_BITS;

  private static final int MIN_SLOTS = 8;
  private static final int BLOCK_SHIFT = 6;

  /** Further from its home than chance ever puts an entry. */
  private static final int CROWDED_DISTANCE = 1024;

  /** Keeps crowding from growing the table without bound. */
  private static final int MAX_SLOTS_PER_ENTRY = 64;

  private static final int STRETCH_SLOTS = 256;
  private static final int ARRAY_HEADER_BYTES = 16;
  private static final int SLOT_BYTES = 8;

  private final Hasher64 hasher;
  private byte[][] entries = new byte[MIN_SLOTS][];
  private int[] hashes = new int[MIN_SLOTS];
  private long[] blockDeadlines = {Long.MAX_VALUE};
  private MerkleTree tree = new MerkleTree(MIN_SLOTS);
  private long earliestDeadline = Long.MAX_VALUE;
  private int size;
  private int expiring;
  private int tombstones;
  private int expected;
  private int shrinkBelow;
  private long entryBytes;
  private long tombstoneBytes;
  private long packedBytes;

  /** The seed is the cluster's, so that keys cannot be chosen in advance to collide. */
  public Store(long seed) {
    hasher = Hashing.komihash5_0(seed);
  }

  /**
   * The number of entries, counting tombstones, and those that have expired and are not yet
   * removed.
   */
  public int size() {
    return size;
  }

  /** The number of entries that have a deadline. */
  public int expiring() {
    return expiring;
  }

  long earliestDeadline() {
    return earliestDeadline;
  }

  public int tombstones() {
    return tombstones;
  }

  long tombstoneBytes() {
    return tombstoneBytes;
  }

  /** The digest of all entries; 0 if there are none. */
  public long digest() {
    return tree.root();
  }

  /**
   * The digest of the entries whose keys' hashes are at least {@code from} and below {@code to}.
   */
  public long digest(long from, long to) {
    return tree.digest(from, to, this::scanDigest);
  }

  /** Covers every byte of an entry. */
  public long digestOf(Entry entry) {
    return hasher.hashBytesToLong(entry.packed());
  }

  /** Where an entry lies in a scan. */
  public long hashOf(Entry entry) {
    return Integer.toUnsignedLong(hash(entry.packed(), entry.keyOffset(), entry.keyLength()));
  }

  private long scanDigest(long from, long to) {
    long[] digest = {0};
    scan(
        from,
        to,
        entry -> {
          digest[0] ^= digestOf(entry);
          return true;
        });
    return digest[0];
  }

  /** The heap that the entries and the index take, given compressed references. */
  public long bytes() {
    return entryBytes + (long) entries.length * SLOT_BYTES;
  }

  /** What the entries take on a link. */
  public long packedBytes() {
    return packedBytes;
  }

  /** The entry under a key, expired or not. */
  public @Nullable Entry get(byte[] key) {
    byte[] packed = entries[find(hash(key, 0, key.length), key, 0, key.length)];
    return packed == null ? null : new Entry(packed);
  }

  public void put(Entry entry) {
    byte[] packed = entry.packed();
    int hash = hash(packed, entry.keyOffset(), entry.keyLength());
    int slot = find(hash, packed, entry.keyOffset(), entry.keyLength());
    if (entries[slot] != null) {
      count(entries[slot], hash, -1);
    }
    count(packed, hash, 1);
    place(slot, hash, packed);
    boolean crowded =
        ((slot - home(hash)) & (entries.length - 1)) > CROWDED_DISTANCE
            && entries.length / MAX_SLOTS_PER_ENTRY < size;
    if (crowded || size > capacity(entries.length)) {
      resize(entries.length << 1);
    }
  }

  public void remove(byte[] key) {
    int hole = find(hash(key, 0, key.length), key, 0, key.length);
    if (entries[hole] == null) {
      return;
    }
    count(entries[hole], hashes[hole], -1);
    // Close the hole with each later entry of the run whose home is not past it.
    int mask = entries.length - 1;
    for (int slot = (hole + 1) & mask; entries[slot] != null; slot = (slot + 1) & mask) {
      if (((slot - home(hashes[slot])) & mask) >= ((slot - hole) & mask)) {
        place(hole, hashes[slot], entries[slot]);
        hole = slot;
      }
    }
    entries[hole] = null;
    while (entries.length > MIN_SLOTS && Math.max(size, expected) < shrinkBelow) {
      if (fitsInHalf()) {
        resize(entries.length >> 1);
      } else {
        shrinkBelow = size / 2;
      }
    }
  }

  /** Whether every stretch of the table would have room to spare in half its slots. */
  private boolean fitsInHalf() {
    int count = 0;
    for (int slot = 0; slot < entries.length; slot++) {
      count = (slot % STRETCH_SLOTS == 0 ? 0 : count) + (entries[slot] == null ? 0 : 1);
      if (count > capacity(STRETCH_SLOTS / 2)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Makes and keeps room for this many entries. Another store's scan arrives in hash order, which
   * would crowd into one end of a table that grew as it went.
   */
  void expect(int count) {
    expected = count;
    int slots = entries.length;
    while (count > capacity(slots)) {
      slots <<= 1;
    }
    if (slots > entries.length) {
      resize(slots);
    }
  }

  private static int capacity(int slots) {
    return slots - (slots >> 2);
  }

  /**
   * Visits entries in hash order from a cursor, and returns the cursor to go on from. An entry that
   * is present throughout a scan is visited exactly once.
   *
   * @param visitor must not change the store. It returns false once it has enough, and may still be
   *     given the few entries that share a home slot with the last.
   */
  public long scan(long cursor, Predicate<Entry> visitor) {
    return scan(cursor, END, visitor) % END;
  }

  /**
   * As {@link #scan(long, Predicate)}, over the hashes below {@code to}, which it returns at the
   * end.
   */
  public long scan(long from, long to, Predicate<Entry> visitor) {
    int mask = entries.length - 1;
    boolean wanted = true;
    for (int home = home((int) from); from < to && home <= home((int) (to - 1)); home++) {
      if (!wanted) {
        return (long) home << shift();
      }
      for (int slot = home; entries[slot] != null; slot = (slot + 1) & mask) {
        long hash = Integer.toUnsignedLong(hashes[slot]);
        if (home(hashes[slot]) == home && hash >= from && hash < to) {
          wanted &= visitor.test(new Entry(entries[slot]));
        }
      }
    }
    return to;
  }

  /** The keys of about {@code limit} expired entries; fewer only if there are no more. */
  public List<byte[]> expiredKeys(long now, int limit) {
    if (earliestDeadline >= now) {
      return List.of();
    }
    List<byte[]> keys = new ArrayList<>();
    earliestDeadline = Long.MAX_VALUE;
    for (int block = 0; block < blockDeadlines.length; block++) {
      if (blockDeadlines[block] < now && keys.size() < limit) {
        blockDeadlines[block] = sweep(block, now, keys);
      }
      earliestDeadline = Math.min(earliestDeadline, blockDeadlines[block]);
    }
    return keys;
  }

  /** Collects a block's expired keys, and returns its true earliest deadline. */
  private long sweep(int block, long now, List<byte[]> keys) {
    long earliest = Long.MAX_VALUE;
    int end = Math.min(entries.length, (block + 1) << BLOCK_SHIFT);
    for (int slot = block << BLOCK_SHIFT; slot < end; slot++) {
      if (entries[slot] == null) {
        continue;
      }
      Entry entry = new Entry(entries[slot]);
      if (entry.deadline() != Entry.NEVER) {
        earliest = Math.min(earliest, entry.deadline());
      }
      if (entry.isExpiredAt(now)) {
        keys.add(entry.key());
      }
    }
    return earliest;
  }

  /** The slot that holds a key, or the empty one where it would go. */
  private int find(int hash, byte[] source, int offset, int length) {
    int mask = entries.length - 1;
    int slot = home(hash);
    while (entries[slot] != null
        && !(hashes[slot] == hash && new Entry(entries[slot]).hasKey(source, offset, length))) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void place(int slot, int hash, byte[] packed) {
    entries[slot] = packed;
    hashes[slot] = hash;
    // Without deadlines, moving an entry need not touch its array.
    long deadline = expiring == 0 ? Entry.NEVER : new Entry(packed).deadline();
    if (deadline != Entry.NEVER) {
      int block = slot >> BLOCK_SHIFT;
      blockDeadlines[block] = Math.min(blockDeadlines[block], deadline);
      earliestDeadline = Math.min(earliestDeadline, deadline);
    }
  }

  private void count(byte[] packed, int hash, int sign) {
    Entry entry = new Entry(packed);
    tree.toggle(hash, digestOf(entry));
    long bytes = (ARRAY_HEADER_BYTES + packed.length + 7L) & ~7L;
    if (entry.isTombstone()) {
      tombstones += sign;
      tombstoneBytes += sign * (bytes + SLOT_BYTES);
    }
    size += sign;
    packedBytes += (long) sign * packed.length;
    entryBytes += sign * bytes;
    if (entry.deadline() != Entry.NEVER) {
      expiring += sign;
    }
  }

  private void resize(int slots) {
    byte[][] oldEntries = entries;
    int[] oldHashes = hashes;
    entries = new byte[slots][];
    hashes = new int[slots];
    shrinkBelow = slots >> 3;
    blockDeadlines = new long[Math.max(1, slots >> BLOCK_SHIFT)];
    Arrays.fill(blockDeadlines, Long.MAX_VALUE);
    boolean replanted = !tree.suits(slots);
    tree = replanted ? new MerkleTree(slots) : tree;
    for (int old = 0; old < oldEntries.length; old++) {
      if (oldEntries[old] != null) {
        int slot = home(oldHashes[old]);
        while (entries[slot] != null) {
          slot = (slot + 1) & (slots - 1);
        }
        place(slot, oldHashes[old], oldEntries[old]);
        if (replanted) {
          tree.toggle(oldHashes[old], digestOf(new Entry(oldEntries[old])));
        }
      }
    }
  }

  private int hash(byte[] source, int offset, int length) {
    return (int) (hasher.hashBytesToLong(source, offset, length) >>> Integer.SIZE);
  }

  private int home(int hash) {
    return hash >>> shift();
  }

  private int shift() {
    return Integer.numberOfLeadingZeros(entries.length) + 1;
  }
}
