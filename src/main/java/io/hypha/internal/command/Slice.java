package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import java.util.Arrays;

/** Returns a value's bytes from one index to another, both included. -1 is the last byte. */
public record Slice(byte[] key, long first, long last) implements KeyOperation {
  @Override
  public boolean isWrite() {
    return false;
  }

  @Override
  public Result run(Keys keys) {
    Entry entry = keys.get(key);
    int length = entry == null ? 0 : entry.valueLength();
    long from = first < 0 ? Math.max(0, first + length) : first;
    long to = Math.min(length - 1, last < 0 ? Math.max(0, last + length) : last);
    if (entry == null || from > to || (last < first && first < 0)) {
      return new Result.Bytes(new byte[0]);
    }
    int offset = entry.valueOffset();
    return new Result.Bytes(
        Arrays.copyOfRange(entry.packed(), offset + (int) from, offset + (int) to + 1));
  }

  @Override
  public void writeTo(ByteBuf out) {
    Opcodes.write(out, Opcodes.SLICE, key).writeLong(first).writeLong(last);
  }

  static Slice read(ByteBuf in) {
    return new Slice(Wire.readBytes(in), in.readLong(), in.readLong());
  }
}
