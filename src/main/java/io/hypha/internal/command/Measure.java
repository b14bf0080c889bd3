package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/** Returns one number about a key without carrying its value, or nothing if the key is absent. */
public record Measure(byte[] key, Aspect aspect) implements KeyOperation {
  /** The measure of time of a key that does not expire. */
  public static final long ENDLESS = -1;

  public enum Aspect {
    LENGTH,
    /** In milliseconds since 1970. */
    DEADLINE,
    /** In milliseconds, by the clock of the node that answers. */
    TIME_LEFT
  }

  @Override
  public boolean isWrite() {
    return false;
  }

  @Override
  public Result run(Keys keys) {
    Entry entry = keys.get(key);
    if (entry == null) {
      return Result.NOTHING;
    }
    boolean endless = entry.deadline() == Entry.NEVER;
    return new Result.Int(
        switch (aspect) {
          case LENGTH -> entry.valueLength();
          case DEADLINE -> endless ? ENDLESS : entry.deadline();
          case TIME_LEFT -> endless ? ENDLESS : entry.deadline() - keys.now();
        });
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeString(Opcodes.write(out, Opcodes.MEASURE, key), aspect.name());
  }

  static Measure read(ByteBuf in) {
    return new Measure(Wire.readBytes(in), Aspect.valueOf(Wire.readString(in)));
  }
}
