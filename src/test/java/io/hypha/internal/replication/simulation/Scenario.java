package io.hypha.internal.replication.simulation;

import io.hypha.internal.rebalance.RebalancePolicy;
import io.hypha.internal.replication.HealingPolicy;
import io.hypha.internal.replication.Limits;
import io.hypha.internal.replication.TransferPolicy;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Ring;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The shape of one run, drawn from its seed. Each run leaves some kinds of trouble out, since the
 * rest then reach further.
 *
 * @param fewest the fewest replicas that a ring gives a range; {@code most} likewise
 * @param moves whether the ring keeps changing
 * @param givesUp whether absent nodes are struck off, though writes may be lost
 * @param available whether clients use available buckets too
 * @param wildClocks whether wall clocks are far off and jump, and timers run fast or slow
 * @param mostWiped how many nodes may be without their memory at once
 * @param loss the chance that a message is lost; {@code delay}, {@code doubling} and {@code damage}
 *     likewise
 */
record Scenario(
    int nodes,
    int fewest,
    int most,
    int ranges,
    boolean moves,
    boolean givesUp,
    boolean available,
    boolean wildClocks,
    int mostWiped,
    double loss,
    double delay,
    double doubling,
    double damage,
    long faultGapMillis,
    Limits limits,
    TransferPolicy transfers) {
  static final long FAULTS_MILLIS = 8_000;

  static Scenario draw(World world) {
    int fewest = world.anyOf(List.of(3, 3, 3, 3, 3, 3, 5, 5, 4, 2, 1));
    boolean moves = world.chance(0.7);
    int most = fewest + (moves && fewest < 4 ? world.anyOf(List.of(0, 0, 0, 2)) : 0);
    int minority = (fewest - 1) / 2;
    boolean available = world.chance(0.5);
    List<Double> rates = List.of(0.0, 0.0, 0.01, 0.08);
    return new Scenario(
        most + (moves ? world.anyOf(List.of(1, 2, 3)) : 1),
        fewest,
        most,
        1 << world.random.nextInt(2),
        moves,
        moves && world.chance(0.1),
        available,
        !available || world.chance(0.5),
        available && world.chance(0.5)
            ? 0
            : world.anyOf(List.of(minority, minority, minority, fewest - 1, fewest)),
        world.anyOf(rates),
        world.anyOf(rates),
        world.anyOf(rates),
        world.anyOf(rates),
        world.anyOf(List.of(150L, 500L, 1_500L)),
        limits(
            world,
            world.anyOf(List.of(1, 2_000, 1 << 20)),
            world.anyOf(List.of(1 << 20, 1 << 20, 1 << 20, 2_000))),
        transfers(world));
  }

  /** The ring keeps changing, and nothing else happens. */
  static Scenario drawFaultless(World world) {
    int fewest = world.anyOf(List.of(1, 2, 3));
    int most = world.anyOf(List.of(3, 5));
    return new Scenario(
        most + 2,
        fewest,
        most,
        2,
        true,
        false,
        true,
        true,
        0,
        0,
        0,
        0,
        0,
        Long.MAX_VALUE,
        limits(world, 1 << 20, 1 << 20),
        transfers(world));
  }

  /** Nothing happens but what a test does. */
  static Scenario still(
      int nodes, int replicas, int ranges, HealingPolicy healing, TransferPolicy transfers) {
    Limits limits =
        new Limits(Duration.ofSeconds(5), Duration.ofMillis(400), 1 << 16, 1 << 20, healing);
    return new Scenario(
        nodes,
        replicas,
        replicas,
        ranges,
        false,
        false,
        true,
        false,
        0,
        0,
        0,
        0,
        0,
        Long.MAX_VALUE,
        limits,
        transfers);
  }

  private static Limits limits(World world, int hintBytes, int backlogBytes) {
    HealingPolicy healing =
        new HealingPolicy(
            hintBytes,
            hintBytes / 2,
            Duration.ofMillis(world.anyOf(List.of(200, 60_000))),
            world.anyOf(List.of(5_000, 1 << 20)),
            Duration.ofMillis(world.anyOf(List.of(300, 2_000))),
            world.anyOf(List.of(0, 5_000)),
            Duration.ofMillis(world.anyOf(List.of(0, 500, 30_000))),
            world.anyOf(List.of(200, 1 << 20)),
            Duration.ofMinutes(1));
    return new Limits(
        Duration.ofMillis(1_500),
        Duration.ofMillis(400),
        world.anyOf(List.of(40, 400, 1 << 16)),
        backlogBytes,
        healing);
  }

  private static TransferPolicy transfers(World world) {
    return new TransferPolicy(
        world.anyOf(List.of(1, 3, 1_000)),
        world.anyOf(List.of(40, 1 << 16)),
        Duration.ofMillis(300),
        world.anyOf(List.of(1, 4)),
        world.anyOf(List.of(0, 0, 5_000)),
        true,
        true);
  }

  boolean hasFaults() {
    return faultGapMillis != Long.MAX_VALUE;
  }

  /** Whether the faults stay within what QUORUM promises to survive. */
  boolean sparesMajority() {
    return !givesUp && mostWiped <= (fewest - 1) / 2;
  }

  /** Empty nodes that know only an old ring can outvote nobody, but can serve beside a new one. */
  boolean sparesOne() {
    return !moves && mostWiped < fewest;
  }

  RebalancePolicy policy() {
    return new RebalancePolicy(
        moves,
        Duration.ofSeconds(1),
        Duration.ofMillis(20),
        Duration.ofSeconds(3),
        Duration.ofSeconds(1),
        givesUp ? Optional.of(Duration.ofSeconds(1)) : Optional.empty());
  }

  /** The first: each range on the same nodes, from a different first one. The rest hold nothing. */
  Ring ring() {
    return new Ring(
        1,
        IntStream.range(0, ranges)
            .mapToObj(
                range ->
                    IntStream.range(0, fewest).mapToObj(i -> id((range + i) % fewest)).toList())
            .toList());
  }

  static NodeId id(int node) {
    return new NodeId("n" + node);
  }
}
