package io.hypha.internal.command;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import java.util.OptionalLong;

/** Adds to a decimal counter, which starts at 0 and keeps its deadline. Returns the sum. */
public record Increment(byte[] key, long delta, int maxValueSize) implements KeyOperation {
  @Override
  public Result run(Keys keys) {
    Entry current = keys.get(key);
    OptionalLong before =
        current == null
            ? OptionalLong.of(0)
            : Integers.parse(current.packed(), current.valueOffset(), current.packed().length);
    if (before.isEmpty()) {
      return Results.invalid(Integers.NOT_AN_INTEGER);
    }
    long sum = before.getAsLong() + delta;
    if ((sum < before.getAsLong()) != (delta < 0)) {
      return Results.invalid("increment or decrement would overflow");
    }
    byte[] value = Long.toString(sum).getBytes(US_ASCII);
    if (value.length > maxValueSize) {
      return Results.tooLarge("a value", value.length, maxValueSize);
    }
    keys.put(key, value, Lifetime.KEEP.deadlineAt(keys.now(), current));
    return new Result.Int(sum);
  }

  @Override
  public void writeTo(ByteBuf out) {
    Opcodes.write(out, Opcodes.INCREMENT, key).writeLong(delta).writeInt(maxValueSize);
  }

  static Increment read(ByteBuf in) {
    return new Increment(Wire.readBytes(in), in.readLong(), in.readInt());
  }
}
