package io.hypha.internal.command;

import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.netty.buffer.ByteBuf;

/** Returns a key's concurrent entries, the latest first. It runs no resolver. */
record GetSiblings(byte[] key) implements KeyOperation {
  @Override
  public boolean isWrite() {
    return false;
  }

  @Override
  public Result run(Keys keys) {
    Result siblings = new Result.Many(keys.siblings(key).stream().map(Results::found).toList());
    long size = Results.weight(siblings);
    return size > Keyspace.MAX_REPLY_SIZE
        ? Results.tooLarge("a set of siblings", size, Keyspace.MAX_REPLY_SIZE)
        : siblings;
  }

  @Override
  public void writeTo(ByteBuf out) {
    Opcodes.write(out, Opcodes.GET_SIBLINGS, key);
  }
}
