package io.hypha.internal.command;

import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Result;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** Returns how many keys a range has, and how many of those expire. */
record Count() implements Operation {
  @Override
  public boolean isWrite() {
    return false;
  }

  @Override
  public int weight() {
    return KeyOperation.BASE_WEIGHT;
  }

  @Override
  public Result run(Keys keys) {
    return new Result.Many(List.of(new Result.Int(keys.size()), new Result.Int(keys.expiring())));
  }

  @Override
  public void writeTo(ByteBuf out) {
    out.writeByte(Opcodes.COUNT);
  }
}
