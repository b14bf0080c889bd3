package io.hypha.internal.ring;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.hypha.internal.ring.Layout.Strategy;
import io.hypha.internal.ring.Placement.Host;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** See {@link Fairness} for what is fair, and for the least that a change can move. */
class NextPlacementTest {
  private static final double[] EQUAL = {1};
  private static final double[] UNEVEN = {0.5, 1, 1, 2, 3.5};
  private static final double[] WILD = {0.1, 1, 1, 1, 2, 3.5, 40};

  @ParameterizedTest
  @CsvSource({"RING, 0, false", "RING, 3, true", "RENDEZVOUS, 0, true", "RENDEZVOUS, 2, false"})
  void everyJoinAndLeaveFromTwoNodesToSixtyFourAndBackIsFairAndMovesTheLeast(
      Strategy strategy, int zones, boolean weighted) {
    Layout layout = new Layout(256, 3, strategy, 32);
    Cluster cluster = new Cluster(layout, 2, zones, weighted ? UNEVEN : EQUAL, zones);
    int ownersChanged = 0;
    int ownersBound = 0;
    for (int goal : new int[] {64, 2}) {
      while (cluster.hosts.size() != goal) {
        List<List<NodeId>> before = cluster.ring;
        cluster.wanderTowards(goal);
        cluster.rebalance();
        ownersChanged += moved(owners(before), owners(cluster.ring));
        ownersBound += new Fairness(256, 1, cluster.hosts).atLeast(owners(before));
      }
    }
    assertThat((double) ownersChanged).isLessThan(1.05 * ownersBound);
  }

  @Test
  void anyMixOfChangesToAnyRingEndsFairAndMovesTheLeast() {
    for (int seed = 0; seed < 100; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Strategy strategy = seed % 2 == 0 ? Strategy.RING : Strategy.RENDEZVOUS;
      Layout layout = new Layout(1 << random.nextInt(7), random.nextInt(1, 7), strategy, 8);
      Cluster cluster = new Cluster(layout, random.nextInt(1, 14), random.nextInt(6), WILD, seed);
      for (int round = 0; round < 4; round++) {
        List<List<NodeId>> earlier = cluster.ring;
        cluster.churn();
        cluster.rebalance();
        cluster.damage(earlier);
        Ring damaged = new Ring(1, cluster.ring);
        cluster.rebalance();
        Collections.shuffle(cluster.hosts, new Random(seed));
        assertThat(Placement.next(layout, damaged, cluster.hosts)).isEqualTo(cluster.ring);
      }
    }
  }

  @Test
  void fairOwnersComeBeforeTheFewestCopies() {
    // The copies are fair. But d is due one range to own, and shares each with a node that is too.
    List<Host> hosts = new ArrayList<>(List.of(host("d", "y", 4), host("e", "y", 12)));
    List<List<NodeId>> ring = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      Host small = host("small" + i, "x", 4.5);
      Host large = host("large" + i, "x", 7.5);
      hosts.addAll(List.of(small, large));
      ring.add(List.of(small.id(), new NodeId("d")));
      ring.addAll(Collections.nCopies(3, List.of(large.id(), new NodeId("e"))));
    }
    Layout layout = new Layout(16, 2, Strategy.RING, 8);
    Fairness copies = new Fairness(16, 2, hosts);
    assertThat(copies.least(ring)).isZero();

    List<List<NodeId>> next = Placement.next(layout, new Ring(1, ring), hosts);
    assertThat(copies.least(next)).isZero();
    assertThat(new Fairness(16, 1, hosts).least(owners(next))).isZero();
    assertThat(moved(ring, next)).isBetween(1, 2);
    assertThat(Placement.next(layout, new Ring(2, next), hosts)).isEqualTo(next);
  }

  @ParameterizedTest
  @EnumSource
  void aLoneNodeGrowsToThreeAndKeepsAThirdOfItsRanges(Strategy strategy) {
    Cluster cluster = new Cluster(new Layout(256, 3, strategy, 128), 1, 0, EQUAL, 1);
    List<List<NodeId>> before = cluster.ring;
    cluster.join();
    cluster.join();
    cluster.rebalance();
    assertThat(moved(owners(before), owners(cluster.ring))).isEqualTo(256 - 86);
  }

  @ParameterizedTest
  @EnumSource
  void standInsStaySpreadThoughFewRangesAreReorderedForThem(Strategy strategy) {
    Cluster cluster = new Cluster(new Layout(256, 3, strategy, 32), 2, 0, EQUAL, 1);
    int steps = 0;
    long reordered = 0;
    for (int goal : new int[] {24, 2}) {
      for (; cluster.hosts.size() != goal; steps++) {
        List<List<NodeId>> before = cluster.ring;
        cluster.wanderTowards(goal);
        cluster.rebalance();
        reordered +=
            IntStream.range(0, 256)
                .filter(r -> differInStandInsAlone(before.get(r), cluster.ring.get(r)))
                .count();
        int nodes = cluster.hosts.size();
        Map<List<NodeId>, Long> inherited =
            cluster.ring.stream().collect(groupingBy(range -> range.subList(0, 2), counting()));
        assertThat((double) Collections.max(inherited.values()))
            .as("ranges that fall from one node to one other, of %d nodes", nodes)
            .isLessThan(1.25 * 256 / nodes / (nodes - 1) + 4);
      }
    }
    assertThat(reordered).isLessThan(3L * steps);
  }

  @Test
  void theStrategyChoosesAmongEquallyCheapRings() {
    Cluster cluster = new Cluster(new Layout(256, 3, Strategy.RING, 128), 8, 0, EQUAL, 1);
    Ring before = new Ring(1, cluster.ring);
    cluster.join();
    NodeId joiner = cluster.hosts.get(8).id();
    for (Strategy strategy : Strategy.values()) {
      Layout layout = new Layout(256, 3, strategy, 128);
      List<List<NodeId>> next = Placement.next(layout, before, cluster.hosts);
      List<List<NodeId>> afresh = Placement.found(layout, cluster.hosts).replicas();
      // The joiner gets 85 ranges, and by chance a third of them would be those that it hashes to.
      assertThat(
              IntStream.range(0, 256)
                  .filter(r -> next.get(r).contains(joiner) && afresh.get(r).contains(joiner)))
          .hasSizeGreaterThan(42);
    }
  }

  @Test
  void aRingOfAnotherLayoutIsRefused() {
    Ring ring = new Ring(1, List.of(List.of()));
    Layout layout = new Layout(2, 3, Strategy.RING, 1);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Placement.next(layout, ring, List.of(host("a", "", 1))))
        .withMessageContaining("1 ranges and the layout 2");
  }

  private static Host host(String id, String zone, double weight) {
    return new Host(new NodeId(id), zone, weight);
  }

  private static boolean differInStandInsAlone(List<NodeId> before, List<NodeId> after) {
    return !before.equals(after)
        && before.get(0).equals(after.get(0))
        && Set.copyOf(before).equals(Set.copyOf(after));
  }

  private static List<List<NodeId>> owners(List<List<NodeId>> ring) {
    return ring.stream().map(range -> range.subList(0, Math.min(1, range.size()))).toList();
  }

  private static int moved(List<List<NodeId>> before, List<List<NodeId>> after) {
    return IntStream.range(0, before.size())
        .map(r -> (int) after.get(r).stream().filter(n -> !before.get(r).contains(n)).count())
        .sum();
  }

  /** Hosts that come and go at random, and a ring that is checked each time it follows them. */
  private static final class Cluster {
    final List<Host> hosts = new ArrayList<>();
    List<List<NodeId>> ring;

    private final Layout layout;
    private final int zones;
    private final double[] weights;
    private final Random random;
    private int named;

    Cluster(Layout layout, int size, int zones, double[] weights, long seed) {
      this.layout = layout;
      this.zones = zones;
      this.weights = weights;
      random = new Random(seed);
      IntStream.range(0, size).forEach(i -> join());
      ring = Placement.found(layout, hosts).replicas();
      checkFairAndAtRest();
    }

    void join() {
      hosts.add(anyHost("n" + named++));
    }

    Host leave() {
      return hosts.remove(random.nextInt(hosts.size()));
    }

    /** One step in five goes the other way. */
    void wanderTowards(int goal) {
      boolean onwards = random.nextInt(5) > 0 || hosts.size() == 2 || hosts.size() == 64;
      if (onwards == (goal > hosts.size())) {
        join();
      } else {
        leave();
      }
    }

    /** Some nodes join, some leave, and one returns with another zone and weight. */
    void churn() {
      IntStream.range(0, random.nextInt(4)).forEach(i -> join());
      IntStream.range(0, random.nextInt(Math.min(4, hosts.size()))).forEach(i -> leave());
      hosts.add(anyHost(leave().id().name()));
    }

    /** Leaves some ranges as they were earlier, some with both sets of nodes, and some short. */
    void damage(List<List<NodeId>> earlier) {
      List<List<NodeId>> damaged = new ArrayList<>();
      for (int range = 0; range < ring.size(); range++) {
        Seats seats = new Seats(1, earlier.get(range), ring.get(range), true, false);
        damaged.add(
            switch (random.nextInt(4)) {
              case 0 -> seats.replicas();
              case 1 -> seats.holders();
              case 2 -> seats.target().subList(0, random.nextInt(seats.target().size()));
              default -> seats.target();
            });
      }
      ring = damaged;
    }

    void rebalance() {
      Ring before = new Ring(1, ring);
      ring = Placement.next(layout, before, hosts);
      Fairness copies = checkFairAndAtRest();
      int moved = moved(before.replicas(), ring);
      if (moved > 1.25 * copies.atLeast(before.replicas())) {
        assertThat((double) moved).isLessThanOrEqualTo(1.25 * copies.least(before.replicas()));
      }
    }

    private Fairness checkFairAndAtRest() {
      Fairness copies = new Fairness(layout.ranges(), layout.replicas(), hosts);
      assertThat(ring).hasSize(layout.ranges()).allMatch(copies::allows);
      checkShares(ring, copies);
      checkShares(owners(ring), new Fairness(layout.ranges(), 1, hosts));
      assertThat(Placement.next(layout, new Ring(1, ring), hosts)).isEqualTo(ring);
      return copies;
    }

    private void checkShares(List<List<NodeId>> seats, Fairness fair) {
      Map<NodeId, Integer> loads = Fairness.loads(seats);
      assertThat(hosts)
          .allMatch(
              host -> Math.abs(loads.getOrDefault(host.id(), 0) - fair.share(host.id())) < 1,
              "within one range of its share, in " + layout);
    }

    private Host anyHost(String id) {
      String zone = zones == 0 ? "" : "z" + random.nextInt(zones);
      return host(id, zone, weights[random.nextInt(weights.length)]);
    }
  }
}
