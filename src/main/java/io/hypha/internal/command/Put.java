package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/**
 * Stores a value if a condition holds. Returns the new version, or nothing if it does not hold.
 *
 * @param fetches to return the entry from before instead, whether the condition holds or not
 */
public record Put(byte[] key, byte[] value, Lifetime lifetime, Condition condition, boolean fetches)
    implements KeyOperation {
  public Put(byte[] key, byte[] value, Lifetime lifetime, Condition condition) {
    this(key, value, lifetime, condition, false);
  }

  public Put(byte[] key, byte[] value, Lifetime lifetime) {
    this(key, value, lifetime, Condition.ALWAYS);
  }

  @Override
  public int valueSize() {
    return Math.max(value.length, condition instanceof Condition.Value ? condition.weight() : 0);
  }

  @Override
  public int weight() {
    return BASE_WEIGHT + key.length + value.length + condition.weight();
  }

  @Override
  public Result run(Keys keys) {
    boolean blind =
        condition == Condition.Presence.ANY && !fetches && lifetime.kind() != Lifetime.Kind.KEPT;
    Entry current = blind ? null : keys.get(key);
    if (condition.holdsFor(current)) {
      Entry written = keys.put(key, value, lifetime.deadlineAt(keys.now(), current));
      return fetches ? Results.found(current) : new Result.Int(written.version());
    }
    return fetches ? Results.found(current) : Result.NOTHING;
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeBytes(Opcodes.write(out, Opcodes.PUT, key), value);
    lifetime.writeTo(out);
    condition.writeTo(out);
    out.writeBoolean(fetches);
  }

  static Put read(ByteBuf in) {
    return new Put(
        Wire.readBytes(in),
        Wire.readBytes(in),
        Lifetime.read(in),
        Condition.read(in),
        in.readBoolean());
  }
}
