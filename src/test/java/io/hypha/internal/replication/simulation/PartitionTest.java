package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.Increment;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Remove;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Level;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Available buckets on the sides of a partition, and after it. */
class PartitionTest {
  private static final BucketId LAST_WRITE = BucketId.of("parted", BucketId.Mode.LAST_WRITE);
  private static final BucketId SIBLINGS = BucketId.of("parted", BucketId.Mode.SIBLINGS);

  @Test
  void everySideTakesWritesAtEveryLevelHoweverTheNodesAreSplit() {
    for (int split = 0; split < 81; split++) {
      Story story = new Story(5, 3, 1, settings -> {});
      String sides = Integer.toString(split + 81, 3);
      for (char side : "012".toCharArray()) {
        story.cutOff(
            IntStream.range(0, 5)
                .filter(node -> sides.charAt(node) == side)
                .boxed()
                .toArray(Integer[]::new));
      }
      for (int node = 0; node < 5; node++) {
        for (Level level : List.of(Level.ONE, Level.QUORUM, Level.ALL)) {
          byte[] key = bytes(node + "-" + level);
          Exchange write =
              story.send(node, LAST_WRITE, Story.RANGE, new Put(key, key, Lifetime.FOREVER), level);
          Exchange read = story.send(node, LAST_WRITE, Story.RANGE, new Get(key), Level.OWNER);
          assertThat(write.succeeded()).as("with the sides %s, %s", sides, write).isTrue();
          assertThat(read.found())
              .as("with the sides %s, %s", sides, read)
              .isEqualTo(Exchange.text(key));
        }
      }

      story.heal();

      story.awaitAgreement(LAST_WRITE);
      assertThat(story.store(0, LAST_WRITE).size()).isEqualTo(15);
    }
  }

  @Test
  void lastWriteWinsAndTheConflictIsCounted() {
    Story story = conflict(LAST_WRITE);

    assertThat(story.values(0, LAST_WRITE, "key")).containsExactly("second");
    // A replica that is handed the winner with the marks of both writes meets no conflict.
    assertThat(story.cluster.living())
        .map(node -> node.healing().conflicts())
        .contains(1L)
        .isSubsetOf(0L, 1L);
  }

  @Test
  void concurrentWritesAreSiblingsUntilALaterOneReplacesBoth() {
    Story story = conflict(SIBLINGS);
    assertThat(story.values(0, SIBLINGS, "key")).containsExactly("second", "first");
    assertThat(story.run(0, SIBLINGS, new Get(bytes("key"))).found()).isEqualTo("second");

    story.put(1, SIBLINGS, "key", "resolved");

    story.awaitAgreement(SIBLINGS);
    assertThat(story.values(2, SIBLINGS, "key")).containsExactly("resolved");
  }

  @Test
  void laterWriteThroughAnotherNodeIsNoConflict() {
    Story story = new Story(3, 3, 1, settings -> {});
    story.put(0, SIBLINGS, "key", "first");
    story.cutOff(0);
    story.put(1, SIBLINGS, "key", "second");

    story.heal();

    story.awaitAgreement(SIBLINGS);
    assertThat(story.values(0, SIBLINGS, "key")).containsExactly("second");
    assertThat(story.cluster.sum(Census.Healing::conflicts)).isZero();
  }

  @Test
  void deleteThroughANodeWithNoCopyCounts() {
    Story story = new Story(4, 3, 1, settings -> {});
    story.put(0, LAST_WRITE, "key", "value");
    story.cutOff(3);
    story.run(3, LAST_WRITE, new Remove(bytes("key")));

    story.heal();

    story.awaitAgreement(LAST_WRITE);
    assertThat(story.values(0, LAST_WRITE, "key")).isEmpty();
  }

  @Test
  void flushTakesEarlierWritesOfAnotherSideAndSparesLaterOnes() {
    Story story = new Story(3, 3, 1, settings -> {});
    story.fill(0, LAST_WRITE, 50, "old");
    story.cutOff(2);
    story.put(2, LAST_WRITE, "before", "value");
    story.world.runFor(100);
    story.run(0, LAST_WRITE, new GetAndFlush(bytes("key-0")));
    story.put(2, LAST_WRITE, "after", "value");

    story.heal();

    story.awaitAgreement(LAST_WRITE);
    assertThat(story.store(0, LAST_WRITE).size()).isEqualTo(1);
    assertThat(story.values(0, LAST_WRITE, "after")).containsExactly("value");
  }

  @Test
  void tombstoneWaitsForAnAbsentNodeAndGoesOnceAllHaveIt() {
    Story story = new Story(4, 3, 1, settings -> {});
    story.cutOff(3);
    story.put(3, LAST_WRITE, "key", "older, and known to this node alone");
    story.world.runFor(100);
    story.run(0, LAST_WRITE, new Remove(bytes("key")));
    story.world.runFor(60_000);
    assertThat(story.cluster.sum(Census.Healing::tombstones)).isEqualTo(3);

    story.heal();

    story.await(
        () -> story.cluster.living().stream().allMatch(node -> node.ranges.census().bytes() == 0));
  }

  @Test
  void nodeThatMissedAPurgeKeepsOnlyWhatItAloneAccepted() {
    Story story =
        new Story(
            3,
            3,
            1,
            settings -> {
              settings.tombstoneLifetime = Duration.ofSeconds(5);
              settings.hintLifetime = Duration.ZERO;
            });
    story.fill(0, LAST_WRITE, 50, "old");
    story.cutOff(2);
    story.put(2, LAST_WRITE, "its own", "value");
    for (int i = 0; i < 50; i++) {
      story.run(0, LAST_WRITE, new Remove(bytes("key-" + i)));
    }
    story.await(() -> story.store(0, LAST_WRITE).size() + story.store(1, LAST_WRITE).size() == 0);

    story.heal();

    story.awaitAgreement(LAST_WRITE);
    assertThat(story.store(2, LAST_WRITE).size()).isEqualTo(1);
    assertThat(story.values(0, LAST_WRITE, "its own")).containsExactly("value");
  }

  @Test
  void counterStaysExactThroughARollingRestart() {
    Story story = new Story(3, 3, 1, settings -> {});
    List<Exchange> increments = new ArrayList<>();
    for (int restarted = 0; restarted < 3; restarted++) {
      NodeRun via = story.node((restarted + 1) % 3);
      NodeRun old = story.node(restarted);
      old.leave();
      story.world.after(500, () -> story.cluster.wipe(old, 300));
      for (int i = 0; i < 1_000; i++) {
        increments.add(
            new Exchange(
                story.world,
                via,
                LAST_WRITE,
                Story.RANGE,
                new Increment(bytes("count"), 1, 100),
                Level.QUORUM));
        story.world.runFor(3);
      }
      story.await(story.cluster::isHealed);
    }

    assertThat(increments).allMatch(Exchange::succeeded);
    assertThat(story.values(0, LAST_WRITE, "count")).containsExactly("3000");
  }

  private static Story conflict(BucketId bucket) {
    Story story = new Story(3, 3, 1, settings -> {});
    story.put(0, bucket, "key", "base");
    story.cutOff(2);
    story.put(0, bucket, "key", "first");
    story.world.runFor(10);
    story.put(2, bucket, "key", "second");
    story.heal();
    story.awaitAgreement(bucket);
    return story;
  }

  @Test
  void tombstonesBeyondTheirShareDoNotWaitAndTheirKeysStayDeleted() {
    Story story =
        new Story(
            3,
            3,
            1,
            settings -> {
              settings.tombstoneBytes = 2_000;
              settings.hintLifetime = Duration.ZERO;
            });
    story.fill(0, LAST_WRITE, 100, "old");
    story.cutOff(2);
    for (int i = 0; i < 100; i++) {
      story.run(0, LAST_WRITE, new Remove(bytes("key-" + i)));
    }
    story.world.runFor(2_000);
    assertThat(story.store(0, LAST_WRITE).bytes()).isLessThan(3_000);

    story.heal();

    story.awaitAgreement(LAST_WRITE);
    assertThat(story.node(2).ranges.census().keys()).isZero();
  }

  @Test
  void copyWhoseLinksDropWhileItIsFilledIsNotReady() {
    Story story = new Story(3, 3, 1, settings -> {});
    story.put(0, LAST_WRITE, "key", "value");
    story.world.runFor(1_000);
    story.cluster.network().drop("Answer");
    story.cluster.wipe(story.node(2), 10);
    story.world.runFor(3_000);

    story.cutOff(2);
    story.heal();

    assertThat(story.node(2).ranges.census().settled()).isFalse();
    assertThat(story.send(2, LAST_WRITE, Story.RANGE, new Get(bytes("key")), Level.ONE).found())
        .isEqualTo("value");
  }

  @Test
  void twoReplicasThatRestartedWithoutTheThirdStillServeEveryLevel() {
    Story story = new Story(3, 3, 1, settings -> {});
    story.cutOff(2);
    story.cluster.wipe(story.node(0), 10);
    story.cluster.wipe(story.node(1), 10);
    story.world.runFor(1_000);

    story.put(1, LAST_WRITE, "key", "value");

    for (Level level : Level.values()) {
      assertThat(story.send(1, LAST_WRITE, Story.RANGE, new Get(bytes("key")), level).found())
          .as("at %s", level)
          .isEqualTo("value");
    }
  }
}
