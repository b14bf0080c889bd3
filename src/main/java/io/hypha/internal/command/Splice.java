package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/**
 * Writes bytes into a value, padding it with zeros up to the offset. The key keeps its deadline.
 * Returns the new length.
 *
 * @param offset not negative, or {@link #AT_END}
 */
public record Splice(byte[] key, long offset, byte[] bytes, int maxValueSize)
    implements KeyOperation {
  public static final long AT_END = -1;

  @Override
  public int valueSize() {
    return bytes.length;
  }

  @Override
  public Result run(Keys keys) {
    Entry current = keys.get(key);
    int length = current == null ? 0 : current.valueLength();
    // Appending nothing to no key creates it; overwriting with nothing does not.
    if (bytes.length == 0 && (current != null || offset != AT_END)) {
      return new Result.Int(length);
    }
    long at = offset == AT_END ? length : offset;
    if (at > maxValueSize - bytes.length) {
      return new Result.Rejected(
          Results.TOO_LARGE,
          "string exceeds maximum allowed size (max-value-size is " + maxValueSize + " bytes)");
    }
    byte[] value = new byte[Math.max(length, (int) at + bytes.length)];
    if (current != null) {
      System.arraycopy(current.packed(), current.valueOffset(), value, 0, length);
    }
    System.arraycopy(bytes, 0, value, (int) at, bytes.length);
    keys.put(key, value, Lifetime.KEEP.deadlineAt(keys.now(), current));
    return new Result.Int(value.length);
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeBytes(Opcodes.write(out, Opcodes.SPLICE, key).writeLong(offset), bytes);
    out.writeInt(maxValueSize);
  }

  static Splice read(ByteBuf in) {
    return new Splice(Wire.readBytes(in), in.readLong(), Wire.readBytes(in), in.readInt());
  }
}
