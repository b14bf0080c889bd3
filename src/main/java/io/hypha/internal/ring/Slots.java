package io.hypha.internal.ring;

/** Maps keys to hash slots as Redis Cluster does, and slots to ranges. */
public final class Slots {
  public static final int COUNT = 16_384;

  private static final char[] CRC16 = crcTable();

  private Slots() {}

  /** The slot of a key, or of its hash tag: the first text between braces, if that is not empty. */
  public static int slotOf(byte[] key) {
    int open = indexOf(key, '{', 0);
    int close = open < 0 ? -1 : indexOf(key, '}', open + 1);
    return close > open + 1 ? slotOf(key, open + 1, close) : slotOf(key, 0, key.length);
  }

  private static int slotOf(byte[] key, int from, int to) {
    int crc = 0;
    for (int i = from; i < to; i++) {
      crc = (crc << 8) ^ CRC16[((crc >>> 8) ^ key[i]) & 0xFF];
    }
    return crc & (COUNT - 1);
  }

  /** The range of a key among {@code rangeCount}, a power of two of at most {@link #COUNT}. */
  public static RangeId rangeOf(byte[] key, int rangeCount) {
    return new RangeId(slotOf(key) * rangeCount / COUNT);
  }

  private static int indexOf(byte[] key, char wanted, int from) {
    for (int i = from; i < key.length; i++) {
      if (key[i] == wanted) {
        return i;
      }
    }
    return -1;
  }

  private static char[] crcTable() {
    char[] table = new char[256];
    for (int i = 0; i < table.length; i++) {
      int crc = i << 8;
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc & 0x8000) == 0 ? crc << 1 : (crc << 1) ^ 0x1021;
      }
      table[i] = (char) crc;
    }
    return table;
  }
}
