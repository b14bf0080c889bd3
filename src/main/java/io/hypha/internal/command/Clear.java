package io.hypha.internal.command;

import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Result;
import io.netty.buffer.ByteBuf;

/** Removes a range's keys, of one bucket or of all consistent ones. */
record Clear(boolean allBuckets) implements Operation {
  @Override
  public boolean isWrite() {
    return true;
  }

  @Override
  public int weight() {
    return KeyOperation.BASE_WEIGHT;
  }

  @Override
  public Result run(Keys keys) {
    if (allBuckets) {
      keys.clearAllBuckets();
    } else {
      keys.clear();
    }
    return Result.NOTHING;
  }

  @Override
  public void writeTo(ByteBuf out) {
    out.writeByte(Opcodes.CLEAR).writeBoolean(allBuckets);
  }
}
