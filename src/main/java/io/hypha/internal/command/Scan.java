package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Lists the matching keys of one slice of a range. A slice is bounded by the work that it takes,
 * whatever the pattern. Returns the next cursor, the work done, and then the keys.
 */
record Scan(long cursor, int wanted, byte[] pattern) implements Operation {
  /** In steps of {@link Glob}: about a millisecond. */
  static final int SLICE_WORK = 256 << 10;

  private static final int WORK_PER_ENTRY = 64;

  @Override
  public boolean isWrite() {
    return false;
  }

  @Override
  public int weight() {
    return KeyOperation.BASE_WEIGHT + pattern.length;
  }

  @Override
  public Result run(Keys keys) {
    Visitor visitor = new Visitor();
    long next = keys.scan(cursor, visitor);
    if (visitor.glob.gaveUp()) {
      return Results.invalid("the pattern takes too long to match against a key; simplify it");
    }
    return new Result.Many(
        List.of(
            new Result.Int(next), new Result.Int(visitor.work()), new Result.Many(visitor.found)));
  }

  @Override
  public void writeTo(ByteBuf out) {
    Wire.writeBytes(out.writeByte(Opcodes.SCAN).writeLong(cursor).writeInt(wanted), pattern);
  }

  static Scan read(ByteBuf in) {
    return new Scan(in.readLong(), in.readInt(), Wire.readBytes(in));
  }

  private final class Visitor implements Predicate<Entry> {
    private final Glob glob = new Glob(pattern);
    private final List<Result> found = new ArrayList<>();
    private long copied;

    @Override
    public boolean test(Entry entry) {
      byte[] key = entry.key();
      copied += WORK_PER_ENTRY + key.length;
      if (glob.matches(key)) {
        found.add(new Result.Bytes(key));
      }
      return found.size() < wanted && work() < SLICE_WORK;
    }

    long work() {
      return copied + glob.steps();
    }
  }
}
