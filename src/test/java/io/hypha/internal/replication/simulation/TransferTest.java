package io.hypha.internal.replication.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Holding;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import io.hypha.internal.replication.TransferPolicy;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stories of one move, from n0, n1 and n2 to n1, n2 and n3, with no fault but the one named. */
class TransferTest {
  private static final BucketId BUCKET = BucketId.of("moved");
  private static final RangeId RANGE = new RangeId(0);
  private static final int RANGES = 4;
  private static final int KEYS = 300;

  private Story story;
  private World world;
  private SimulatedCluster cluster;

  @Test
  void onlyTheNewcomerPullsAndEachKeyOnce() {
    start(policy(10, 4, 0));

    stream();
    awaitCopies();

    assertThat(received(3)).isEqualTo(new Census.Received(RANGES * KEYS, bytesHeld(0), 0));
    assertThat(received(0).keys() + received(1).keys() + received(2).keys()).isZero();
  }

  @Test
  void transferGoesOnWhereItStoodAfterItsLinkBreaks() {
    start(policy(10, 4, 0));
    stream();
    story.await(() -> received(3).keys() > RANGES * KEYS / 2);

    cluster.disconnect(story.node(3), 0);
    put(RANGE, "written meanwhile", Lifetime.FOREVER);
    awaitCopies();

    assertThat(received(3).keys()).isBetween((long) RANGES * KEYS, RANGES * KEYS + 1L);
    assertThat(bytesHeld(3)).isEqualTo(bytesHeld(0));
  }

  @Test
  void transferGoesOnFromAnotherOwnerAfterItsSenderDies() {
    start(policy(10, 4, 0));
    stream();
    story.await(() -> received(3).keys() > RANGES * KEYS / 2);

    cluster.kill(story.node(0));
    awaitCopies();

    assertThat(received(3).keys()).isEqualTo(RANGES * KEYS);
    assertThat(bytesHeld(3)).isEqualTo(bytesHeld(1));
  }

  @Test
  void expiredKeysStayBehindEvenBeforeTheyAreSwept() {
    start(policy(1, 4, 0));
    for (int i = 0; i < KEYS; i++) {
      put(RANGE, "brief-" + i, Lifetime.ofMillis(Duration.ofDays(1).toMillis()));
    }
    stream();
    story.await(() -> received(3).keys() > 0);
    long early = received(3).keys() + 1;

    story.node(0).advanceClock(Duration.ofDays(2));
    awaitCopies();

    assertThat(received(3).keys()).isBetween((long) RANGES * KEYS, RANGES * KEYS + early);
    assertThat(story.node(3).ranges.census().keys()).isEqualTo(RANGES * KEYS);
  }

  @Test
  void throttleBoundsTheRateOfAllTransfersTogether() {
    int rate = 10_000;
    start(policy(1_000, 4, rate));
    long from = story.node(3).elapsedMillis();

    stream();
    awaitCopies();

    double seconds = (double) (story.node(3).elapsedMillis() - from) / 1_000;
    assertThat((double) received(3).bytes() / seconds).isBetween(0.7 * rate, 1.05 * rate);
  }

  @Test
  void noMoreTransfersRunThanAreAllowed() {
    start(policy(10, 2, 0));
    List<Long> running = new ArrayList<>();

    stream();
    story.await(
        () -> {
          running.add(
              story.node(3).ranges.holdings().stream()
                  .filter(held -> held.keysReceived() % KEYS != 0)
                  .count());
          return received(3).keys() == RANGES * KEYS;
        });

    assertThat(Collections.max(running)).isEqualTo(2);
  }

  @Test
  void formerHolderDropsItsCopyOnlyAfterTheCommit() {
    start(policy(10, 4, 0));
    stream();
    awaitCopies();
    story.follow(Chart::joined);
    world.runFor(5_000);
    assertThat(story.node(0).ranges.census().keys()).isEqualTo(RANGES * KEYS);

    story.follow(Chart::committed);

    story.await(() -> story.node(0).ranges.census().held() == 0);
    assertThat(story.node(0).ranges.census().bytes()).isZero();
  }

  @Test
  void cancelledMoveLeavesNothingOnTheNewcomer() {
    start(policy(10, 4, 0));
    stream();
    story.await(() -> received(3).keys() > KEYS);

    story.follow(Chart::cancelled);

    story.await(() -> story.node(3).ranges.census().held() == 0);
    assertThat(story.node(3).ranges.census().bytes()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"true, false", "false, true"})
  void movingRangeRefusesWhatItIsSetToRefuse(boolean reads, boolean writes) {
    start(new TransferPolicy(10, 1 << 16, Duration.ofSeconds(1), 4, 0, reads, writes));
    stream();

    assertThat(get().succeeded()).isEqualTo(reads);
    assertThat(put(RANGE, "a", Lifetime.FOREVER).succeeded()).isEqualTo(writes);
    story.follow(Chart::cancelled);
    assertThat(List.of(get(), put(RANGE, "a", Lifetime.FOREVER))).allMatch(Exchange::succeeded);
  }

  @Test
  void strictWriteIsRefusedWhileTooFewReplicasAreInReachThoughANewcomerIs() {
    start(policy(10, 4, 0));
    stream();
    awaitCopies();
    assertThat(strictPut(3)).isInstanceOf(Result.class);

    cluster.kill(story.node(2));
    world.runFor(1_000);

    assertThat(strictPut(3))
        .isEqualTo(
            new Outcome.Unavailable(
                "range 0 has 2 of 3 replicas reachable and min-replicas is 3; nothing was written"));
    assertThat(strictPut(2)).isInstanceOf(Result.class);
  }

  private static TransferPolicy policy(int batchKeys, int concurrency, long bytesPerSecond) {
    return new TransferPolicy(
        batchKeys, 1 << 16, Duration.ofSeconds(1), concurrency, bytesPerSecond, true, true);
  }

  private void start(TransferPolicy policy) {
    story = new Story(4, 3, RANGES, settings -> settings.transfers = policy);
    world = story.world;
    cluster = story.cluster;
    for (int i = 0; i < RANGES * KEYS; i++) {
      assertThat(put(new RangeId(i % RANGES), "key-" + i, Lifetime.FOREVER).succeeded()).isTrue();
    }
    world.runFor(1_000);
  }

  private void stream() {
    List<NodeId> target = List.of(Scenario.id(1), Scenario.id(2), Scenario.id(3));
    story.follow(chart -> chart.aimedAt(Collections.nCopies(RANGES, target)));
  }

  private void awaitCopies() {
    story.await(
        () ->
            story.node(3).ranges.holdings().stream()
                .allMatch(held -> held.state() == Holding.State.FOLLOWING));
  }

  private Exchange put(RangeId range, String key, Lifetime lifetime) {
    return send(range, new Put(Exchange.bytes(key), new byte[40], lifetime));
  }

  private Exchange get() {
    return send(RANGE, new Get(Exchange.bytes("key-0")));
  }

  private Exchange send(RangeId range, KeyOperation operation) {
    Exchange exchange = new Exchange(world, story.node(1), BUCKET, range, operation, Level.QUORUM);
    story.await(exchange::isAnswered);
    return exchange;
  }

  private Outcome strictPut(int minReplicas) {
    List<Outcome> outcomes = new ArrayList<>();
    Put put = new Put(Exchange.bytes("strict"), new byte[1], Lifetime.FOREVER);
    story.node(1).ranges.submit(BUCKET, RANGE, put, Level.QUORUM, minReplicas, outcomes::add);
    story.await(() -> !outcomes.isEmpty());
    return outcomes.get(0);
  }

  private Census.Received received(int node) {
    return story.node(node).ranges.census().received();
  }

  private long bytesHeld(int node) {
    return story.node(node).ranges.holdings().stream().mapToLong(Holding::bytes).sum();
  }
}
