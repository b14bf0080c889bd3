package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What is kept for an absent replica, and how it gets that. */
class HandoffTest {
  private static final String VALUE = "x".repeat(100);
  private static final BucketId AVAILABLE = BucketId.of("hinted", BucketId.Mode.LAST_WRITE);

  @ParameterizedTest
  @EnumSource(names = {"CONSISTENT", "LAST_WRITE"})
  void hintsAloneBringAReplicaUpToDateAndAreThenFreed(BucketId.Mode mode) {
    BucketId bucket = BucketId.of("hinted", mode);
    Story story = missed(bucket, settings -> {});
    assertThat(story.node(0).healing().hintBytes()).isGreaterThan(100L * VALUE.length());

    story.cluster.network().drop("Probe", "Pull");
    story.heal();

    story.await(
        () ->
            story.cluster.agreesOn(Story.RANGE, bucket)
                && story.cluster.sum(Census.Healing::hintBytes) == 0);
    assertThat(story.store(2, bucket).size()).isEqualTo(100);
    assertThat(story.cluster.sum(Census.Healing::hintsDropped)).isZero();
  }

  static Stream<Arguments> limits() {
    Map<String, Consumer<Story.Settings>> limits =
        new TreeMap<>(
            Map.of(
                "lifetime", settings -> settings.hintLifetime = Duration.ofSeconds(2),
                "cap per peer", settings -> settings.hintBytesPerPeer = 2_000,
                "total cap", settings -> settings.hintBytes = 2_000));
    return Stream.of(BucketId.Mode.CONSISTENT, BucketId.Mode.LAST_WRITE)
        .flatMap(
            mode ->
                limits.entrySet().stream()
                    .map(limit -> Arguments.of(mode, Named.of(limit.getKey(), limit.getValue()))));
  }

  @ParameterizedTest
  @MethodSource("limits")
  void hintsBeyondALimitAreDroppedAndCountedAndRepairMakesUp(
      BucketId.Mode mode, Consumer<Story.Settings> limit) {
    BucketId bucket = BucketId.of("hinted", mode);
    Story story =
        missed(bucket, limit.andThen(settings -> settings.repairInterval = Duration.ofDays(1)));
    story.world.runFor(3_000);
    assertThat(story.node(0).healing().hintBytes()).isLessThanOrEqualTo(2_000);
    assertThat(story.node(0).healing().hintsDropped()).isBetween(85L, 100L);

    story.heal();

    story.awaitAgreement(bucket);
    assertThat(story.store(2, bucket).size()).isEqualTo(100);
  }

  @Test
  void replayKeepsItsPace() {
    int rate = 2_000;
    Story story = missed(AVAILABLE, settings -> settings.replayRate = rate);
    double seconds = (double) story.node(0).healing().hintBytes() / rate;
    story.cluster.network().drop("Probe");
    long from = story.world.now();

    story.heal();

    story.await(() -> story.store(2, AVAILABLE).size() == 100);
    assertThat((double) (story.world.now() - from) / 1_000).isBetween(0.9 * seconds, 1.3 * seconds);
    assertThat(story.node(0).healing().hintsReplayed()).isEqualTo(100);
  }

  @Test
  void hintsOfARemovedNodePassToItsReplacement() {
    Story story = missed(AVAILABLE, settings -> {});
    story.cluster.network().drop("Probe");

    story.follow(
        chart ->
            chart.forced(
                Map.of(Story.RANGE, List.of(Scenario.id(0), Scenario.id(1), Scenario.id(3)))));

    story.await(
        () -> story.store(3, AVAILABLE).size() == 100 && story.node(0).healing().hintBytes() == 0);
  }

  @ParameterizedTest
  @EnumSource(names = {"CONSISTENT", "LAST_WRITE"})
  void deathOfTheHintHolderLosesNothing(BucketId.Mode mode) {
    BucketId bucket = BucketId.of("hinted", mode);
    Story story = missed(bucket, settings -> settings.repairInterval = Duration.ofDays(1));

    story.cluster.kill(story.node(0));
    story.heal();

    story.await(() -> story.store(2, bucket).size() == 100);
  }

  @Test
  void nodeWithoutASeatDropsNoHintAndRefusesWritesWhenItIsFull() {
    Story story =
        new Story(
            4,
            3,
            1,
            settings -> {
              settings.hintBytes = 2_000;
              settings.hintLifetime = Duration.ZERO;
            });
    story.cutOff(3);
    List<Exchange> writes =
        IntStream.range(0, 20)
            .mapToObj(
                i ->
                    story.send(
                        3,
                        AVAILABLE,
                        Story.RANGE,
                        new Put(bytes("key-" + i), bytes(VALUE), Lifetime.FOREVER),
                        Level.QUORUM))
            .toList();
    long accepted = writes.stream().filter(Exchange::succeeded).count();
    assertThat(accepted).isBetween(5L, 15L);
    assertThat(writes.get(19).outcome)
        .isEqualTo(
            new Outcome.Unavailable(
                "range 0 has 0 of 3 replicas reachable and this node has no room for more hints; nothing was written"));

    story.heal();

    story.awaitAgreement(AVAILABLE);
    assertThat((long) story.store(0, AVAILABLE).size()).isEqualTo(accepted);
    assertThat(story.node(3).healing().hintsDropped()).isZero();
    assertThat(story.node(3).ranges.census().bytes()).isZero();
  }

  @Test
  void writeDoesNotWaitForThePace() {
    Story story = missed(AVAILABLE, settings -> settings.replayRate = 100);
    story.cluster.network().drop("Probe");
    story.heal();

    Put put = new Put(bytes("late"), bytes(VALUE), Lifetime.FOREVER);
    assertThat(story.send(0, AVAILABLE, Story.RANGE, put, Level.ALL).succeeded()).isTrue();
  }

  @Test
  void nodeWhoseHintsWereDroppedIsNotDoneUntilTheGapIsRepaired() {
    Story story = missed(AVAILABLE, settings -> settings.hintLifetime = Duration.ZERO);
    story.world.runFor(1_000);
    story.cluster.network().drop("Answer");
    story.heal();
    story.node(0).leave();
    story.world.runFor(3_000);
    assertThat(story.node(0).ranges.census().handingOver()).isOne();

    story.cluster.network().drop();

    story.await(() -> story.node(0).ranges.census().handingOver() == 0);
    assertThat(story.store(2, AVAILABLE).size()).isEqualTo(100);
  }

  /** Node 2 has missed a hundred writes. */
  private static Story missed(BucketId bucket, Consumer<Story.Settings> settings) {
    Story story = new Story(4, 3, 1, settings);
    story.cutOff(2);
    story.fill(0, bucket, 100, VALUE);
    return story;
  }
}
