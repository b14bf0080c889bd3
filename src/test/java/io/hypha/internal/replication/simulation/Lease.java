package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * A key that is written seldom, in a bucket of its own, with a deadline that its value repeats. No
 * move, catch-up or change of owner may part the two.
 */
final class Lease implements Subject {
  private static final BucketId BUCKET = BucketId.of("leases");

  private final World world;
  private final RangeId range;
  private final List<Exchange> reads = new ArrayList<>();

  Lease(World world, RangeId range) {
    this.world = world;
    this.range = range;
  }

  @Override
  public RangeId range() {
    return range;
  }

  @Override
  public BucketId bucket() {
    return BUCKET;
  }

  @Override
  public Exchange request(NodeRun via) {
    if (world.chance(0.9)) {
      return read(via, world.anyOf(List.of(Level.values())));
    }
    // Beyond the fastest clock, so that every copy can show it.
    long deadline = NodeRun.NOON + Duration.ofDays(1).toMillis() + world.random.nextInt(1_000_000);
    Put put = new Put(bytes("lease"), bytes(deadline), Lifetime.until(deadline));
    return new Exchange(world, via, BUCKET, range, put, Level.QUORUM);
  }

  @Override
  public Exchange read(NodeRun via, Level level) {
    Exchange read = new Exchange(world, via, BUCKET, range, new Get(bytes("lease")), level);
    reads.add(read);
    return read;
  }

  @Override
  public void check(String last, boolean lossReported) {
    for (Exchange read : reads) {
      if (read.outcome instanceof Result.Found found) {
        assertThat(Long.toString(found.entry().deadline()))
            .as("the deadline in %s", read)
            .isEqualTo(read.found());
      }
    }
  }
}
