package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Remove;
import io.hypha.internal.replication.Level;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Every pair of states that two replicas can have of one key, brought together in each way alone.
 */
class PairingsTest {
  private static final String KEY = "key";
  private static final Duration TOMBSTONE_LIFETIME = Duration.ofHours(1);

  /** One key's history. A replica in a state has seen it up to there. */
  enum State {
    ABSENT,
    /** A value with no time to live. */
    OLDER,
    NEWER,
    /** A later value whose time to live is over. */
    EXPIRED,
    TOMBSTONE,
    PURGED;

    List<String> shown() {
      return this == OLDER || this == NEWER ? List.of(name()) : List.of();
    }
  }

  /** With the messages of the other ways, which are lost. */
  enum Way {
    HINTS("Probe", "Pull"),
    REPAIR("Push"),
    READ_REPAIR("Push", "Probe", "Pull"),
    TRANSFER("Push");

    @SuppressWarnings("ImmutableEnumChecker") // Nothing writes to it.
    final String[] others;

    Way(String... others) {
      this.others = others;
    }
  }

  private Story story;
  private BucketId bucket;

  static Stream<Arguments> pairings() {
    return Stream.of(BucketId.Mode.values())
        .flatMap(
            mode ->
                Stream.of(Way.values())
                    .flatMap(
                        way ->
                            EnumSet.allOf(State.class).stream()
                                .map(first -> Arguments.of(mode, way, first))));
  }

  @ParameterizedTest(name = "{0}, by {1}: {2} meets each state")
  @MethodSource("pairings")
  void theLaterStateWins(BucketId.Mode mode, Way way, State first) {
    bucket = BucketId.of("paired", mode);
    for (State second : EnumSet.allOf(State.class)) {
      State later = Collections.max(List.of(first, second));
      List<Integer> met =
          mode == BucketId.Mode.CONSISTENT
              ? meetConsistent(way, first, second)
              : meetAvailable(way, first, second);
      for (int node : met) {
        assertThat(story.values(node, bucket, KEY))
            .as("node %d, after %s met %s", node, first, second)
            .isEqualTo(later.shown());
      }
    }
  }

  /**
   * Node 0 gets the first state and node 1 the second. Returns the nodes that should then agree.
   */
  private List<Integer> meetAvailable(Way way, State first, State second) {
    story = new Story(3, 2, 1, settings -> settings.tombstoneLifetime = TOMBSTONE_LIFETIME);
    int behind = first.compareTo(second) < 0 ? 0 : 1;
    State shared = Collections.min(List.of(first, second));
    State later = Collections.max(List.of(first, second));

    // With its receipts lost, the node behind still has hints of all that it wrote.
    story.cutOff(behind);
    write(behind, State.ABSENT, shared);
    story.cluster.network().drop("Probe", "Receipt");
    story.heal();
    story.cutOff(0);
    story.cutOff(1);
    write(1 - behind, shared, later);
    settle(0, first);
    settle(1, second);

    story.cluster.network().drop(way.others);
    if (way == Way.TRANSFER) {
      story.follow(chart -> chart.aimedAt(List.of(List.of(Scenario.id(0), Scenario.id(2)))));
      story.cluster.network().heal();
      story.cut(story.node(0), story.node(1));
      story.world.runFor(3_000);
      return List.of(2);
    }
    story.heal();
    story.world.runFor(3_000);
    if (way == Way.READ_REPAIR) {
      assertThat(story.values(behind, bucket, KEY)).isEqualTo(shared.shown());
      assertThat(story.run(0, bucket, new Get(bytes(KEY))).found())
          .isEqualTo(String.join("", later.shown()));
      story.world.runFor(100);
    }
    return List.of(0, 1);
  }

  /**
   * A replica in the earlier state returns to a majority in the later: node 0 if that is the first,
   * else node 2.
   */
  private List<Integer> meetConsistent(Way way, State first, State second) {
    boolean onTail = way == Way.HINTS || way == Way.READ_REPAIR;
    story =
        new Story(
            4,
            3,
            1,
            settings -> settings.hintLifetime = onTail ? Duration.ofHours(1) : Duration.ZERO);
    int behind = first.compareTo(second) < 0 ? 0 : 2;
    State shared = Collections.min(List.of(first, second));
    write(1, State.ABSENT, shared);
    story.cutOff(behind);
    write(1, shared, Collections.max(List.of(first, second)));
    story.put(1, bucket, "another", "value");
    story.world.runFor(1_000);
    assertThat(story.values(behind, bucket, KEY)).isEqualTo(shared.shown());

    story.cluster.network().drop(onTail ? new String[] {"Pull"} : new String[0]);
    if (way == Way.TRANSFER) {
      story.follow(
          chart -> chart.aimedAt(List.of(List.of(Scenario.id(0), Scenario.id(2), Scenario.id(3)))));
    }
    story.cluster.network().heal();
    if (way == Way.READ_REPAIR) {
      story.await(
          () -> story.send(1, bucket, Story.RANGE, new Get(bytes(KEY)), Level.ALL).succeeded());
    } else {
      story.world.runFor(3_000);
    }
    assertThat(story.node(behind).healing().keysRepaired() > 0)
        .isEqualTo(!onTail && !shared.shown().isEmpty());
    return way == Way.TRANSFER ? List.of(behind, 3) : List.of(behind);
  }

  /** Takes the key's history on from one state to another. */
  private void write(int via, State from, State to) {
    for (State next : EnumSet.range(from, to)) {
      if (next == from) {
        continue;
      }
      switch (next) {
        case OLDER, NEWER -> story.put(via, bucket, KEY, next.name());
        case EXPIRED ->
            story.run(via, bucket, new Put(bytes(KEY), bytes("brief"), Lifetime.ofMillis(100)));
        case TOMBSTONE -> {
          story.put(via, bucket, KEY, "doomed");
          story.run(via, bucket, new Remove(bytes(KEY)));
        }
        default -> {}
      }
      story.world.runFor(500);
    }
  }

  private void settle(int node, State state) {
    if (state == State.PURGED) {
      story.node(node).advanceClock(TOMBSTONE_LIFETIME.multipliedBy(2));
      story.await(() -> story.store(node, bucket).size() == 0);
    }
    assertThat(story.values(node, bucket, KEY)).isEqualTo(state.shown());
    assertThat(story.store(node, bucket).tombstones())
        .isEqualTo(state == State.EXPIRED || state == State.TOMBSTONE ? 1 : 0);
  }
}
