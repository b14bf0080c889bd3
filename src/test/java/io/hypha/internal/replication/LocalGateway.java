package io.hypha.internal.replication;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.RangeStore;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/**
 * One copy of every range and no replication, for testing the layers above. Operations take a trip
 * through their binary form, as forwarded ones do.
 */
public final class LocalGateway implements Gateway {
  private final List<RangeStore> ranges;
  private final Operation.Reader reader;
  private final LongSupplier clock;
  private long version;

  public LocalGateway(int rangeCount, Operation.Reader reader, LongSupplier clock) {
    this.ranges = IntStream.range(0, rangeCount).mapToObj(i -> new RangeStore(1)).toList();
    this.reader = reader;
    this.clock = clock;
  }

  @Override
  public int rangeCount() {
    return ranges.size();
  }

  @Override
  public void submit(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done) {
    ByteBuf wire = Unpooled.buffer();
    operation.writeTo(wire);
    Operation forwarded = reader.read(wire);
    assertThat(wire.readableBytes()).as("bytes left after %s", operation).isZero();
    done.accept(run(bucket, range, forwarded));
  }

  private synchronized Result run(BucketId bucket, RangeId range, Operation operation) {
    long stamp = operation.isWrite() ? ++version : Workspace.READ_ONLY;
    return operation.run(
        new Workspace(ranges.get(range.index()), bucket, clock.getAsLong(), stamp));
  }
}
