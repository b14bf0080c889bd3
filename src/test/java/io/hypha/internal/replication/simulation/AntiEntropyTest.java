package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Remove;
import io.hypha.internal.replication.Census;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a comparison of copies moves, and when one is made. */
class AntiEntropyTest {
  private static final String VALUE = "x".repeat(100);
  private static final BucketId AVAILABLE = BucketId.of("compared", BucketId.Mode.LAST_WRITE);

  @ParameterizedTest
  @EnumSource(names = {"CONSISTENT", "LAST_WRITE"})
  void onlyTheKeysThatDifferMove(BucketId.Mode mode) {
    BucketId bucket = BucketId.of("compared", mode);
    Story story =
        new Story(
            3,
            3,
            1,
            settings -> {
              settings.hintLifetime = Duration.ZERO;
              settings.repairInterval = Duration.ofDays(1);
            });
    story.fill(0, bucket, 40_000, VALUE);
    story.cutOff(2);
    story.put(0, bucket, "key-7", "changed");
    story.put(0, bucket, "added", "new");
    story.run(0, bucket, new Remove(bytes("key-8")));
    story.world.runFor(1_000);
    long before = story.cluster.network().repairBytes();

    story.heal();

    story.await(story.cluster::isHealed);
    assertThat(story.cluster.agreesOn(Story.RANGE, bucket)).isTrue();
    assertThat(story.node(2).healing().keysRepaired()).isEqualTo(bucket.isAvailable() ? 3 : 2);
    assertThat(story.cluster.network().repairBytes() - before)
        .isLessThan(story.store(0, bucket).packedBytes() / 200);
  }

  @Test
  void idleTrafficDoesNotGrowWithTheKeys() {
    assertThat(idleBytesPerComparison(5_000)).isEqualTo(idleBytesPerComparison(5));
  }

  @Test
  void comparisonsGrowRareWhileCopiesAgreeAndComeAtOnceAfterAHeal() {
    Story story = new Story(3, 3, 1, settings -> {});
    story.world.runFor(20_000);
    long before = story.node(0).healing().comparisons();
    story.world.runFor(80_000);
    // Ten rounds of two peers, at eight times the interval.
    assertThat(story.node(0).healing().comparisons() - before).isBetween(16L, 24L);

    story.cutOff(2);
    story.cluster.network().drop("Push");
    story.put(2, AVAILABLE, "key", "value");
    story.heal();
    assertThat(story.values(0, AVAILABLE, "key")).containsExactly("value");
  }

  @Test
  void repairKeepsToItsThrottle() {
    int rate = 20_000;
    Story story = new Story(2, 2, 1, settings -> settings.repairRate = rate);
    story.cutOff(1);
    story.cluster.network().drop("Push");
    story.fill(0, AVAILABLE, 2_000, VALUE);
    long from = story.world.now();

    story.heal();

    story.await(() -> story.store(1, AVAILABLE).size() == 2_000);
    double seconds = (double) (story.world.now() - from) / 1_000;
    assertThat((double) story.store(1, AVAILABLE).packedBytes() / seconds)
        .isBetween(0.7 * rate, 1.05 * rate);
  }

  @Test
  void consistentCopyThatWasDamagedIsMadeEqualToTheOwners() {
    BucketId bucket = BucketId.of("compared");
    Story story = new Story(3, 3, 1, settings -> settings.repairInterval = Duration.ofDays(1));
    story.fill(0, bucket, 100, VALUE);
    story.world.runFor(100);
    story.store(2, bucket).remove(bytes("key-1"));
    story.store(2, bucket).put(Entry.of(bytes("key-2"), bytes("rot"), 1, 1, Entry.NEVER));
    story.store(2, bucket).put(Entry.of(bytes("stowaway"), bytes("rot"), 1, 1, Entry.NEVER));

    story.node(2).ranges.repair();

    story.awaitAgreement(bucket);
    assertThat(story.values(2, bucket, "key-2")).containsExactly(VALUE);
    assertThat(story.store(2, bucket).size()).isEqualTo(100);
  }

  private static long idleBytesPerComparison(int keys) {
    Story story = new Story(3, 3, 1, settings -> {});
    story.fill(0, AVAILABLE, keys, VALUE);
    story.fill(0, BucketId.of("compared"), keys, VALUE);
    story.world.runFor(5_000);
    long bytes = story.cluster.network().repairBytes();
    long comparisons = story.cluster.sum(Census.Healing::comparisons);
    story.world.runFor(60_000);
    return (story.cluster.network().repairBytes() - bytes)
        / (story.cluster.sum(Census.Healing::comparisons) - comparisons);
  }

  @Test
  void replicaThatSawTheOriginDieTellsOneThatHadLostItEarlier() {
    Story story = new Story(3, 3, 1, settings -> settings.repairInterval = Duration.ofDays(1));
    story.cut(story.node(0), story.node(2));
    story.world.runFor(1_000);
    story.put(0, AVAILABLE, "key", "value");

    story.cluster.kill(story.node(0));

    story.await(() -> story.store(2, AVAILABLE).size() == 1);
  }

  @Test
  void purgeCountsAsNoRepair() {
    Story story = new Story(3, 3, 1, settings -> {});
    story.put(0, AVAILABLE, "key", "value");
    story.run(0, AVAILABLE, new Remove(bytes("key")));

    story.await(() -> story.cluster.sum(Census.Healing::tombstones) == 0);

    assertThat(story.cluster.sum(Census.Healing::keysRepaired)).isZero();
  }
}
