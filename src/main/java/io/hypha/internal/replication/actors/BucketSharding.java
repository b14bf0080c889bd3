package io.hypha.internal.replication.actors;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.cluster.sharding.typed.ShardingMessageExtractor;
import org.apache.pekko.cluster.sharding.typed.javadsl.ClusterSharding;
import org.apache.pekko.cluster.sharding.typed.javadsl.Entity;
import org.apache.pekko.cluster.sharding.typed.javadsl.EntityTypeKey;
import org.apache.pekko.cluster.typed.Cluster;

/** Has Cluster Sharding keep a bucket actor on each range's first replica. */
final class BucketSharding {
  /**
   * Ballots supply the safety, so the coordinator's state needs only a bare majority. An entity is
   * woken directly rather than through its region, so Sharding would take a busy one for idle.
   */
  static final Config CONFIG =
      ConfigFactory.parseString(
          """
          pekko.cluster.sharding {
            passivation.strategy = none
            coordinator-state { write-majority-plus = 0, read-majority-plus = 0 }
            distributed-data {
              majority-min-cap = 0
              durable.keys = []
              # The coordinator reads and writes a majority, and subscribes to nothing.
              gossip-interval = 10s
              notify-subscribers-interval = 10s
            }
            buffer-size = 32768
          }
          pekko.actor.serialization-bindings { "%s" = jackson-json }
          """
              .formatted(BucketActor.Start.class.getName()));

  private static final EntityTypeKey<BucketActor.Command> TYPE =
      EntityTypeKey.create(BucketActor.Command.class, "bucket");

  private static final Duration CHECK_INTERVAL = Duration.ofSeconds(3);

  private BucketSharding() {}

  /** All that this starts ends with the actor system. */
  static void start(
      ActorSystem<?> system, NodeId self, Supplier<Chart> chart, Function<RangeId, Crew> crews) {
    ActorRef<BucketActor.Start> region =
        ClusterSharding.get(system)
            .init(
                Entity.of(
                        TYPE,
                        context -> {
                          RangeId range = new RangeId(Integer.parseInt(context.getEntityId()));
                          return BucketActor.entity(crews.apply(range), range);
                        })
                    .withMessageExtractor(new ByRange())
                    .withAllocationStrategy(new RingAllocation(Cluster.get(system), chart))
                    .withEntityProps(LoopDispatcher.PROPS)
                    .withStopMessage(BucketActor.Local.STOP));
    Runnable startMissing =
        () ->
            IntStream.range(0, chart.get().rangeCount())
                .mapToObj(RangeId::new)
                .filter(range -> chart.get().seatsOf(range).replicas().get(0).equals(self))
                .filter(range -> !crews.apply(range).hasEntity(range))
                .forEach(range -> region.tell(new BucketActor.Start(range.index())));
    system
        .scheduler()
        .scheduleWithFixedDelay(
            Duration.ZERO, CHECK_INTERVAL, startMissing, system.executionContext());
  }

  private static final class ByRange
      extends ShardingMessageExtractor<BucketActor.Start, BucketActor.Command> {
    @Override
    public String entityId(BucketActor.Start start) {
      return Integer.toString(start.range());
    }

    @Override
    public String shardId(String entityId) {
      return entityId;
    }

    @Override
    public BucketActor.Command unwrapMessage(BucketActor.Start start) {
      return start;
    }
  }
}
