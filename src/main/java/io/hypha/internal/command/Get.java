package io.hypha.internal.command;

import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.netty.buffer.ByteBuf;

/** Returns a key's entry, or nothing. */
public record Get(byte[] key) implements KeyOperation {
  @Override
  public boolean isWrite() {
    return false;
  }

  @Override
  public boolean fetches() {
    return true;
  }

  @Override
  public Result run(Keys keys) {
    return Results.found(keys.get(key));
  }

  @Override
  public void writeTo(ByteBuf out) {
    Opcodes.write(out, Opcodes.GET, key);
  }
}
