package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/**
 * Removes a key if a condition holds. Returns 1 if the key was there and 0 if not, or nothing if
 * the condition does not hold.
 *
 * @param fetches to return the entry from before instead, whether the condition holds or not
 */
public record Remove(byte[] key, Condition condition, boolean fetches) implements KeyOperation {
  public Remove(byte[] key) {
    this(key, Condition.ALWAYS, false);
  }

  @Override
  public int valueSize() {
    return condition instanceof Condition.Value ? condition.weight() : 0;
  }

  @Override
  public Result run(Keys keys) {
    // Not to look first lets a key go whose resolver fails.
    Entry current = condition == Condition.Presence.ANY && !fetches ? null : keys.get(key);
    Result result = Result.NOTHING;
    if (condition.holdsFor(current)) {
      result = keys.remove(key) ? Results.YES : Results.NO;
    }
    return fetches ? Results.found(current) : result;
  }

  @Override
  public void writeTo(ByteBuf out) {
    condition.writeTo(Opcodes.write(out, Opcodes.REMOVE, key));
    out.writeBoolean(fetches);
  }

  static Remove read(ByteBuf in) {
    return new Remove(Wire.readBytes(in), Condition.read(in), in.readBoolean());
  }
}
