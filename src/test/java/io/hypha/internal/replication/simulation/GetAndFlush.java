package io.hypha.internal.replication.simulation;

import io.hypha.internal.command.Commands;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/** Flushes a bucket's range, and tells what one key held just before. */
record GetAndFlush(byte[] key) implements KeyOperation {
  private static final byte OPCODE = -1;

  static Operation readAny(ByteBuf in) {
    return in.getByte(in.readerIndex()) == OPCODE
        ? new GetAndFlush(Wire.readBytes(in.skipBytes(1)))
        : Commands.READER.read(in);
  }

  @Override
  public Result run(Keys keys) {
    Entry before = keys.get(key);
    keys.clear();
    return before == null ? Result.NOTHING : new Result.Found(before);
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeBytes(out.writeByte(OPCODE), key);
  }
}
