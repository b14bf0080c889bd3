package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** Runs every put if none of their keys exists. Returns 1 if it did, else 0. */
public record PutAllIfAbsent(List<Put> puts) implements KeyOperation {
  /** The first key. All the others must lie in its range. */
  @Override
  public byte[] key() {
    return puts.get(0).key();
  }

  @Override
  public int weight() {
    return new Batch(puts).weight();
  }

  @Override
  public Result run(Keys keys) {
    if (puts.stream().anyMatch(put -> keys.get(put.key()) != null)) {
      return Results.NO;
    }
    puts.forEach(put -> put.run(keys));
    return Results.YES;
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeList(out.writeByte(Opcodes.PUT_ALL_IF_ABSENT), puts, (to, put) -> put.writeTo(to));
  }
}
