package io.hypha.internal.store;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * A key, its value and their metadata, packed in one immutable array. The store keeps the array and
 * links carry it as it is, so this wrapper is short-lived.
 *
 * <pre>
 * flags 1 | version 8 | updated-at 6 | key length 1 or 4 | deadline 0 or 8 | key | value
 * </pre>
 */
public record Entry(byte[] packed) {
  /** The deadline of an entry that does not expire. */
  public static final long NEVER = 0;

  private static final int HAS_DEADLINE = 1;
  private static final int LONG_KEY = 2;

  private static final int VERSION_AT = 1;
  private static final int UPDATED_AT = 9;
  private static final int KEY_LENGTH_AT = 15;

  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  /** Packs an entry. Times are milliseconds since 1970. */
  public static Entry of(byte[] key, byte[] value, long version, long updatedAt, long deadline) {
    int flags = (deadline == NEVER ? 0 : HAS_DEADLINE) | (key.length > 0xFF ? LONG_KEY : 0);
    int keyAt = keyOffset(flags);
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
    return keyOffset(packed[0]);
  }

  private static int keyOffset(int flags) {
    return KEY_LENGTH_AT
        + ((flags & LONG_KEY) == 0 ? 1 : Integer.BYTES)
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
