package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/**
 * Replaces a key's siblings, if a condition holds for their version. Unlike a {@link Put}, it sees
 * those behind a delete, and runs no resolver. Returns the new version, or 0 for a delete, or
 * nothing if the condition does not hold.
 *
 * @param value null to delete the key
 */
record Resolve(byte[] key, byte @Nullable [] value, Lifetime lifetime, Condition condition)
    implements KeyOperation {
  @Override
  public int valueSize() {
    return value == null ? 0 : value.length;
  }

  @Override
  public int weight() {
    return BASE_WEIGHT + key.length + valueSize() + condition.weight();
  }

  @Override
  public Result run(Keys keys) {
    SiblingSet found = new SiblingSet(keys.siblings(key));
    Entry current =
        found.entries().isEmpty()
            ? null
            : Entry.of(key, new byte[0], found.version(), 0, Entry.NEVER);
    if (!condition.holdsFor(current)) {
      return Result.NOTHING;
    } else if (value == null) {
      keys.remove(key);
      return new Result.Int(0);
    }
    return new Result.Int(keys.put(key, value, lifetime.deadlineAt(keys.now(), null)).version());
  }

  @Override
  public void writeTo(ByteBuf out) {
    Opcodes.write(out, Opcodes.RESOLVE, key).writeBoolean(value != null);
    if (value != null) {
      Wire.writeBytes(out, value);
    }
    lifetime.writeTo(out);
    condition.writeTo(out);
  }

  static Resolve read(ByteBuf in) {
    return new Resolve(
        Wire.readBytes(in),
        in.readBoolean() ? Wire.readBytes(in) : null,
        Lifetime.read(in),
        Condition.read(in));
  }
}
