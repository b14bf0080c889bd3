package io.hypha.internal.command;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/** Adds a fraction, given as text, to a number that keeps its deadline. Returns the sum as text. */
public record IncrementFloat(byte[] key, byte[] delta, int maxValueSize) implements KeyOperation {
  @Override
  public int weight() {
    return BASE_WEIGHT + key.length + delta.length;
  }

  @Override
  public Result run(Keys keys) {
    Entry current = keys.get(key);
    LongDouble before =
        current == null
            ? LongDouble.ZERO
            : LongDouble.parse(current.packed(), current.valueOffset());
    LongDouble step = LongDouble.parse(delta, 0);
    if (before == null || step == null) {
      return Results.invalid("value is not a valid float");
    }
    LongDouble sum = before.plus(step);
    if (!sum.isFinite()) {
      return Results.invalid("increment would produce NaN or Infinity");
    }
    byte[] value = sum.toPlainString().getBytes(US_ASCII);
    if (value.length > maxValueSize) {
      return Results.tooLarge("a value", value.length, maxValueSize);
    }
    keys.put(key, value, Lifetime.KEEP.deadlineAt(keys.now(), current));
    return new Result.Bytes(value);
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeBytes(Opcodes.write(out, Opcodes.INCREMENT_FLOAT, key), delta);
    out.writeInt(maxValueSize);
  }

  static IncrementFloat read(ByteBuf in) {
    return new IncrementFloat(Wire.readBytes(in), Wire.readBytes(in), in.readInt());
  }
}
