package io.hypha.internal.ring;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import io.hypha.internal.ring.Layout.Strategy;
import io.hypha.internal.ring.Placement.Host;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PlacementTest {
  private static final int RANGES = 256;

  @ParameterizedTest
  @EnumSource
  void equalNodesHoldAndOwnEqualShares(Strategy strategy) {
    for (int nodes = 1; nodes <= 64; nodes++) {
      List<Host> hosts = hosts(nodes, i -> "", i -> 1);
      Ring ring = found(strategy, hosts);
      for (Host host : hosts) {
        assertShare(held(ring, host), RANGES * Math.min(3.0, nodes) / nodes);
        assertShare(inSeat(0, ring, host), (double) RANGES / nodes);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void standInsAreSpreadOverTheSurvivors(Strategy strategy) {
    for (int nodes = 2; nodes <= 64; nodes++) {
      List<Host> hosts = hosts(nodes, i -> "", i -> 1);
      Ring ring = found(strategy, hosts);
      double share = (double) RANGES / nodes;
      for (Host host : hosts) {
        assertThat((double) inSeat(1, ring, host)).isCloseTo(share, within(3.0));
      }
      assertThat(ring.replicas().stream().collect(groupingBy(r -> r.subList(0, 2), counting())))
          .as("ranges that fall from one node to one other, of %d nodes", nodes)
          .allSatisfy((pair, count) -> assertThat((double) count).isLessThan(heir(share, hosts)));
    }
  }

  private static double heir(double owned, List<Host> hosts) {
    return 1.25 * owned / (hosts.size() - 1) + 4;
  }

  @ParameterizedTest
  @EnumSource
  void copiesFollowWeightWithinEachOfThreeZones(Strategy strategy) {
    for (int nodes = 3; nodes <= 64; nodes++) {
      List<Host> hosts = hosts(nodes, i -> "z" + i % 3, i -> 1 + i % 4);
      Ring ring = found(strategy, hosts);
      for (Host host : hosts) {
        List<Host> zone = hosts.stream().filter(h -> h.zone().equals(host.zone())).toList();
        assertShare(held(ring, host), RANGES * host.weight() / weight(zone));
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void whatAHeavyNodeCannotHoldGoesToTheOthersByWeight(Strategy strategy) {
    double[] weights = {100, 1, 1, 2, 2, 2};
    List<Host> hosts = hosts(weights.length, i -> "", i -> weights[i]);
    Ring ring = found(strategy, hosts);
    assertThat(hosts.stream().map(host -> held(ring, host)))
        .containsExactly(256L, 64L, 64L, 128L, 128L, 128L);
  }

  @ParameterizedTest
  @EnumSource
  void aSmallZoneStillHoldsEveryRangeWhenThereAreOnlyTwo(Strategy strategy) {
    List<Host> hosts = hosts(10, i -> i < 2 ? "small" : "large", i -> 1);
    Ring ring = found(strategy, hosts);
    hosts.forEach(h -> assertThat(held(ring, h)).isEqualTo(h.zone().equals("small") ? 128 : 64));
  }

  @Property(tries = 300, seed = "1")
  void replicasAreDistinctAndInAsManyZonesAsCanBe(
      @ForAll("layouts") Layout layout, @ForAll("clusters") List<Host> hosts) {
    Ring ring = Placement.found(layout, hosts);
    Map<NodeId, List<Host>> byId = hosts.stream().collect(groupingBy(Host::id));
    long zones = hosts.stream().map(PlacementTest::failureDomain).distinct().count();
    assertThat(ring.epoch()).isEqualTo(1);
    assertThat(ring.rangeCount()).isEqualTo(layout.ranges());
    for (List<NodeId> replicas : ring.replicas()) {
      assertThat(replicas)
          .doesNotHaveDuplicates()
          .hasSize(Math.min(layout.replicas(), hosts.size()));
      assertThat(replicas.stream().map(id -> failureDomain(byId.get(id).get(0))).distinct().count())
          .isEqualTo(Math.min(zones, replicas.size()));
    }
  }

  @Property(tries = 300, seed = "2")
  void ownershipFollowsWeightWhateverTheZones(
      @ForAll("layouts") Layout layout, @ForAll("clusters") List<Host> hosts) {
    Ring ring = Placement.found(layout, hosts);
    for (Host host : hosts) {
      assertShare(inSeat(0, ring, host), layout.ranges() * host.weight() / weight(hosts));
    }
  }

  /** Fairness without computing shares: no copy could move to a node that is clearly owed it. */
  @Property(tries = 300, seed = "3")
  void noNodeIsOverloadedBesideOneThatCouldTakeItsCopies(
      @ForAll("layouts") Layout layout, @ForAll("clusters") List<Host> hosts) {
    Ring ring = Placement.found(layout, hosts);
    long[] held = hosts.stream().mapToLong(host -> held(ring, host)).toArray();
    Map<String, Long> zoneHeld =
        ring.replicas().stream()
            .flatMap(List::stream)
            .map(id -> hosts.get(Integer.parseInt(id.name().substring(1))))
            .collect(groupingBy(PlacementTest::failureDomain, counting()));
    for (int to = 0; to < held.length; to++) {
      String zone = failureDomain(hosts.get(to));
      boolean zoneHasRoom = zoneHeld.getOrDefault(zone, 0L) < layout.ranges();
      for (int from = 0; from < held.length; from++) {
        if (held[to] < layout.ranges() && (zoneHasRoom || zone.equals(hosts.get(from).zone()))) {
          assertThat((held[from] - 1) / hosts.get(from).weight())
              .isLessThanOrEqualTo((held[to] + 1) / hosts.get(to).weight());
        }
      }
    }
  }

  @Property(tries = 50, seed = "4")
  void theOrderOfTheHostsDoesNotMatter(
      @ForAll("layouts") Layout layout, @ForAll("clusters") List<Host> hosts, @ForAll long seed) {
    List<Host> shuffled = new ArrayList<>(hosts);
    Collections.shuffle(shuffled, new Random(seed));
    assertThat(Placement.found(layout, shuffled)).isEqualTo(Placement.found(layout, hosts));
  }

  @ParameterizedTest
  @EnumSource
  void mostCopiesStayPutWhenTheClusterIsFoundedWithOneMoreNode(Strategy strategy) {
    Ring ten = found(strategy, hosts(10, i -> "", i -> 1));
    Ring eleven = found(strategy, hosts(11, i -> "", i -> 1));
    long kept =
        IntStream.range(0, RANGES)
            .mapToObj(RangeId::new)
            .flatMap(r -> ten.replicasOf(r).stream().filter(eleven.replicasOf(r)::contains))
            .count();
    // Unrelated rings would share 3 copies in 11, and at best 10 in 11 can stay.
    assertThat(kept).isGreaterThan(RANGES * 3 * 3 / 4);
  }

  @ParameterizedTest
  @EnumSource
  void everySlotCanBeARangeOfItsOwn(Strategy strategy) {
    List<Host> hosts = hosts(12, i -> i < 6 ? "large" : "z" + i % 3, i -> 1);
    Ring ring = Placement.found(new Layout(Slots.COUNT, 3, strategy, 128), hosts);
    hosts.forEach(
        h -> assertShare(held(ring, h), Slots.COUNT / (h.zone().equals("large") ? 6.0 : 3)));
  }

  @Test
  void impossibleClustersAreRefused() {
    Host host = new Host(new NodeId("a"), "", 1);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> found(Strategy.RING, List.of()))
        .withMessageContaining("at least one node");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> found(Strategy.RING, List.of(host, host)))
        .withMessageContaining("two nodes have the id a");
    for (double weight : new double[] {0, -1, Double.NaN, Double.POSITIVE_INFINITY}) {
      assertThatIllegalArgumentException().isThrownBy(() -> new Host(host.id(), "", weight));
    }
  }

  @Provide
  Arbitrary<Layout> layouts() {
    return Combinators.combine(
            Arbitraries.of(1, 16, 64, 256, 512),
            Arbitraries.of(1, 2, 3, 4, 5, 7),
            Arbitraries.of(Strategy.class),
            Arbitraries.of(1, 16, 128))
        .as(Layout::new);
  }

  @Provide
  Arbitrary<List<Host>> clusters() {
    double[] weights = {1, 1, 1, 2, 3.5, 0.1, 40};
    return Combinators.combine(
            Arbitraries.integers().between(1, 64),
            Arbitraries.integers().between(1, 6),
            Arbitraries.of(true, false),
            Arbitraries.longs())
        .as(
            (nodes, zones, someUnzoned, seed) -> {
              Random random = new Random(seed);
              return hosts(
                  nodes,
                  i -> someUnzoned && random.nextInt(4) == 0 ? "" : "z" + random.nextInt(zones),
                  i -> weights[random.nextInt(weights.length)]);
            });
  }

  private static Ring found(Strategy strategy, List<Host> hosts) {
    return Placement.found(new Layout(RANGES, 3, strategy, 128), hosts);
  }

  private static List<Host> hosts(int count, IntFunction<String> zone, IntToDoubleFunction weight) {
    return IntStream.range(0, count)
        .mapToObj(i -> new Host(new NodeId("n" + i), zone.apply(i), weight.applyAsDouble(i)))
        .toList();
  }

  private static String failureDomain(Host host) {
    return host.zone().isEmpty() ? host.id().name() : host.zone();
  }

  private static double weight(List<Host> hosts) {
    return hosts.stream().mapToDouble(Host::weight).sum();
  }

  private static long held(Ring ring, Host host) {
    return ring.replicas().stream().filter(replicas -> replicas.contains(host.id())).count();
  }

  private static long inSeat(int seat, Ring ring, Host host) {
    return ring.replicas().stream()
        .filter(replicas -> replicas.get(seat).equals(host.id()))
        .count();
  }

  private static void assertShare(long actual, double fair) {
    assertThat((double) actual).isCloseTo(fair, within(1.0));
  }
}
