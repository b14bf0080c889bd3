package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Result;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;

/**
 * Runs operations on one range as one step, and returns their results in order. A batch of reads
 * stops once its results are large, and its sender asks again for the rest.
 */
record Batch(List<? extends Operation> operations) implements Operation {
  static final int MAX_OPERATIONS = 1_024;
  static final int MAX_WEIGHT = 4 << 20;

  private static final int RESULT_BUDGET = 256 << 10;

  @Override
  public boolean isWrite() {
    for (Operation operation : operations) {
      if (operation.isWrite()) {
        return true;
      }
    }
    return false;
  }

  @Override
  public int weight() {
    int weight = 0;
    for (Operation operation : operations) {
      weight += operation.weight();
    }
    return weight;
  }

  @Override
  public Result run(Keys keys) {
    List<Result> results = new ArrayList<>(operations.size());
    long room = isWrite() ? Long.MAX_VALUE : RESULT_BUDGET;
    for (int i = 0; i < operations.size() && room > 0; i++) {
      Result result = operations.get(i).run(keys);
      results.add(result);
      room -= Results.weight(result);
    }
    return new Result.Many(results);
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeList(out.writeByte(Opcodes.BATCH), operations, (to, each) -> each.writeTo(to));
  }
}
