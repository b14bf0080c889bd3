package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One node's wall clock jumps by a day. */
class ClockSkewTest {
  private static final BucketId AVAILABLE = BucketId.of("timed", BucketId.Mode.LAST_WRITE);
  private static final Duration DAY = Duration.ofDays(1);
  private static final long HOUR = Duration.ofHours(1).toMillis();

  private final Story story =
      new Story(3, 3, 1, settings -> settings.maxClockSkew = Duration.ofSeconds(1));

  @ParameterizedTest
  @ValueSource(ints = {1, -1})
  void nodeReportsItAndGivesUpItsRangesUntilItIsSetRight(int sign) {
    story.node(0).advanceClock(DAY.multipliedBy(sign));

    story.await(() -> story.node(1).ranges.census().owned() == 1);
    assertThat(story.node(0).healing().clockSkewMillis())
        .isCloseTo(sign * DAY.toMillis(), within(20L));
    assertThat(story.cluster.living())
        .map(node -> node.healing().clockSkewed())
        .containsExactly(true, false, false);

    story.node(0).advanceClock(DAY.multipliedBy(-sign));
    story.await(() -> story.node(0).ranges.census().owned() == 1);
  }

  @ParameterizedTest
  @EnumSource(names = {"CONSISTENT", "LAST_WRITE"})
  void itExpiresNoKeyEvenAsOwnerOrCutOff(BucketId.Mode mode) {
    BucketId bucket = BucketId.of("timed", mode);
    story.run(0, bucket, new Put(bytes("key"), bytes("value"), Lifetime.ofMillis(HOUR)));

    story.node(0).advanceClock(DAY);
    assertThat(story.run(0, bucket, new Get(bytes("key"))).found()).isEqualTo("value");
    story.cutOff(0);
    story.heal();

    story.awaitAgreement(bucket);
    assertThat(story.values(0, bucket, "key")).containsExactly("value");
  }

  @Test
  void itsWritesGetTheOthersTimeEvenWhileItIsCutOff() {
    story.cutOff(0);
    story.node(0).advanceClock(DAY);
    story.run(0, AVAILABLE, new Put(bytes("brief"), bytes("value"), Lifetime.ofMillis(HOUR)));
    story.put(0, AVAILABLE, "key", "earlier");
    story.world.runFor(100);
    story.put(1, AVAILABLE, "key", "later");

    story.heal();

    story.awaitAgreement(AVAILABLE);
    assertThat(story.values(0, AVAILABLE, "key")).containsExactly("later");
    assertThat(story.store(1, AVAILABLE).get(bytes("brief")).deadline())
        .isLessThan(story.node(1).wallMillis() + HOUR);
  }

  @Test
  void stampFromTheFutureRaisesOnlyItsOwnKey() {
    // Of two clocks neither outvotes the other, so the write is stamped a day ahead.
    Story pair = new Story(2, 2, 1, settings -> settings.maxClockSkew = Duration.ofSeconds(1));
    pair.cutOff(1);
    pair.node(1).advanceClock(DAY);
    long future = version(pair.put(1, AVAILABLE, "key", "from the future"));
    pair.heal();
    pair.awaitAgreement(AVAILABLE);

    assertThat(version(pair.put(0, AVAILABLE, "key", "later"))).isGreaterThan(future);
    assertThat(version(pair.put(0, AVAILABLE, "another", "value")))
        .isLessThan(future - 1_000 * HOUR);
    assertThat(pair.node(0).healing().clockSkewMillis()).isCloseTo(-DAY.toMillis(), within(20L));
  }

  private static long version(Exchange put) {
    return ((Result.Int) put.outcome).value();
  }

  @Test
  void nodeThatStartsWithItAndHearsOnlyOnePeerExpiresNothingThere() {
    story.run(0, AVAILABLE, new Put(bytes("key"), bytes("value"), Lifetime.ofMillis(HOUR)));
    story.cutOff(1);
    NodeRun old = story.node(2);
    story.cluster.wipe(old, 10);
    story.world.after(10, () -> story.node(2).advanceClock(DAY));

    story.world.runFor(30_000);

    assertThat(story.values(2, AVAILABLE, "key")).containsExactly("value");
    assertThat(story.values(0, AVAILABLE, "key")).containsExactly("value");
  }

  @Test
  void neitherAFlushNorAPurgeNorTheNodeItselfKeepsTheFutureTime() {
    Story pair = new Story(2, 2, 1, settings -> settings.maxClockSkew = Duration.ofSeconds(1));
    pair.node(0).advanceClock(DAY);
    long future = version(pair.put(0, AVAILABLE, "key", "from the future"));
    pair.run(0, AVAILABLE, new GetAndFlush(bytes("key")));
    pair.world.runFor(10_000);
    pair.node(0).advanceClock(DAY.negated());

    assertThat(version(pair.put(0, AVAILABLE, "another", "value")))
        .isLessThan(future - 1_000 * HOUR);
    assertThat(pair.values(1, AVAILABLE, "key")).isEmpty();
  }
}
