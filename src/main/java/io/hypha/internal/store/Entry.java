package io.hypha.internal.store;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A key, its value and their metadata, packed in one immutable array. The store keeps the array and
 * links carry it as it is, so this wrapper is short-lived.
 *
 * <pre>
 * flags 1 | version 8 | updated-at 6 | key length 1 or 4 | dots | deadline 0 or 8 | key | value
 * </pre>
 *
 * <p>Only an entry of an available bucket has dots: their number in one byte, and 16 for each.
 */
public record Entry(byte[] packed) {
  /** The deadline of an entry that does not expire. */
  public static final long NEVER = 0;

  private static final int HAS_DEADLINE = 1;
  private static final int LONG_KEY = 2;
  private static final int HAS_DOTS = 4;
  private static final int TOMBSTONE = 8;
  private static final int BUNDLE = 16;
  private static final int DOT_BYTES = 16;

  private static final int VERSION_AT = 1;
  private static final int UPDATED_AT = 9;
  private static final int KEY_LENGTH_AT = 15;

  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  /** Packs an entry. Times are milliseconds since 1970. */
  public static Entry of(byte[] key, byte[] value, long version, long updatedAt, long deadline) {
    return pack(0, key, value, version, updatedAt, deadline, List.of());
  }

  /** A value in an available bucket, with its {@link #dots}. */
  public static Entry of(
      byte[] key, byte[] value, long version, long updatedAt, long deadline, List<Dot> dots) {
    return pack(0, key, value, version, updatedAt, deadline, dots);
  }

  public static Entry tombstone(byte[] key, long version, long updatedAt, List<Dot> dots) {
    return pack(TOMBSTONE, key, new byte[0], version, updatedAt, NEVER, dots);
  }

  /**
   * Concurrent entries of one key as one, the latest first. It has that one's version, is a
   * tombstone if that one is, and has the earliest of their deadlines.
   */
  public static Entry bundle(List<Entry> siblings) {
    ByteBuffer value =
        ByteBuffer.allocate(
            siblings.stream().mapToInt(each -> Integer.BYTES + each.packed.length).sum());
    siblings.forEach(each -> value.putInt(each.packed.length).put(each.packed));
    long deadline =
        siblings.stream()
            .mapToLong(Entry::deadline)
            .filter(each -> each != NEVER)
            .min()
            .orElse(NEVER);
    Entry latest = siblings.get(0);
    int kind = BUNDLE | (latest.packed[0] & TOMBSTONE);
    return pack(
        kind,
        latest.key(),
        value.array(),
        latest.version(),
        latest.updatedAt(),
        deadline,
        List.of());
  }

  private static Entry pack(
      int kind,
      byte[] key,
      byte[] value,
      long version,
      long updatedAt,
      long deadline,
      List<Dot> dots) {
    int flags =
        kind
            | (deadline == NEVER ? 0 : HAS_DEADLINE)
            | (key.length > 0xFF ? LONG_KEY : 0)
            | (dots.isEmpty() ? 0 : HAS_DOTS);
    int keyAt = keyOffset(flags, dots.size());
    byte[] packed = new byte[keyAt + key.length + value.length];
    packed[0] = (byte) flags;
    // The time goes first, as a long whose two spare bytes the version then overwrites.
    LONG.set(packed, UPDATED_AT - 2, updatedAt);
    LONG.set(packed, VERSION_AT, version);
    if ((flags & LONG_KEY) == 0) {
      packed[KEY_LENGTH_AT] = (byte) key.length;
    } else {
      INT.set(packed, KEY_LENGTH_AT, key.length);
    }
    if (!dots.isEmpty()) {
      ByteBuffer out = ByteBuffer.wrap(packed).position(dotsOffset(flags)).put((byte) dots.size());
      dots.forEach(dot -> out.putLong(dot.origin()).putLong(dot.counter()));
    }
    if (deadline != NEVER) {
      LONG.set(packed, keyAt - Long.BYTES, deadline);
    }
    System.arraycopy(key, 0, packed, keyAt, key.length);
    System.arraycopy(value, 0, packed, keyAt + key.length, value.length);
    return new Entry(packed);
  }

  /** Positive, and higher for each later write to the key. */
  public long version() {
    return (long) LONG.get(packed, VERSION_AT);
  }

  /** When the entry was written, by its owner's clock. Nothing is ordered by it. */
  public long updatedAt() {
    return (long) LONG.get(packed, UPDATED_AT - 2) & 0xFFFF_FFFF_FFFFL;
  }

  /** The last millisecond in which the entry lives, or {@link #NEVER}. */
  public long deadline() {
    return (packed[0] & HAS_DEADLINE) == 0
        ? NEVER
        : (long) LONG.get(packed, keyOffset() - Long.BYTES);
  }

  public boolean isExpiredAt(long now) {
    long deadline = deadline();
    return deadline != NEVER && deadline < now;
  }

  public boolean isTombstone() {
    return (packed[0] & TOMBSTONE) != 0;
  }

  public boolean isBundle() {
    return (packed[0] & BUNDLE) != 0;
  }

  /** The parts of a bundle, the latest first; of any other entry, itself. */
  public List<Entry> siblings() {
    if (!isBundle()) {
      return List.of(this);
    }
    List<Entry> siblings = new ArrayList<>();
    for (ByteBuffer in = ByteBuffer.wrap(packed).position(valueOffset()); in.hasRemaining(); ) {
      byte[] sibling = new byte[in.getInt()];
      in.get(sibling);
      siblings.add(new Entry(sibling));
    }
    return siblings;
  }

  /** The write that made the entry, then the latest of each other origin that it replaced. */
  public List<Dot> dots() {
    Dot[] dots = new Dot[dotCount()];
    Arrays.setAll(dots, this::dot);
    return List.of(dots);
  }

  /** The first of the {@link #dots}. */
  public Dot dot() {
    return dot(0);
  }

  private Dot dot(int index) {
    int at = dotsOffset(packed[0]) + 1 + index * DOT_BYTES;
    return new Dot((long) LONG.get(packed, at), (long) LONG.get(packed, at + Long.BYTES));
  }

  private int dotCount() {
    return (packed[0] & HAS_DOTS) == 0 ? 0 : packed[dotsOffset(packed[0])];
  }

  /** A copy of the key. */
  public byte[] key() {
    return Arrays.copyOfRange(packed, keyOffset(), valueOffset());
  }

  /** A copy of the value; {@link #valueOffset} finds it in place. */
  public byte[] value() {
    return Arrays.copyOfRange(packed, valueOffset(), packed.length);
  }

  public int valueOffset() {
    return keyOffset() + keyLength();
  }

  public int valueLength() {
    return packed.length - valueOffset();
  }

  int keyOffset() {
    return keyOffset(packed[0], dotCount());
  }

  private static int dotsOffset(int flags) {
    return KEY_LENGTH_AT + ((flags & LONG_KEY) == 0 ? 1 : Integer.BYTES);
  }

  private static int keyOffset(int flags, int dots) {
    return dotsOffset(flags)
        + (dots == 0 ? 0 : 1 + dots * DOT_BYTES)
        + ((flags & HAS_DEADLINE) == 0 ? 0 : Long.BYTES);
  }

  int keyLength() {
    return (packed[0] & LONG_KEY) == 0
        ? packed[KEY_LENGTH_AT] & 0xFF
        : (int) INT.get(packed, KEY_LENGTH_AT);
  }

  boolean hasKey(byte[] source, int offset, int length) {
    return Arrays.equals(packed, keyOffset(), valueOffset(), source, offset, offset + length);
  }
}
