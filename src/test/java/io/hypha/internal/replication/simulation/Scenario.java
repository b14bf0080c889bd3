package io.hypha.internal.replication.simulation;

import io.hypha.internal.replication.Limits;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Ring;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The shape of one run, drawn from its seed. Each run leaves some kinds of trouble out, since the
 * rest then reach further.
 *
 * @param mostWiped how many replicas may be without their memory at once
 * @param loss the chance that a message is lost; {@code delay} and {@code doubling} likewise
 */
record Scenario(
    int replicas,
    int ranges,
    int mostWiped,
    double loss,
    double delay,
    double doubling,
    long faultGapMillis,
    Limits limits) {
  static final long FAULTS_MILLIS = 8_000;

  static Scenario draw(World world) {
    int replicas = world.anyOf(List.of(3, 3, 3, 3, 3, 3, 5, 5, 5, 4, 2, 1));
    int minority = (replicas - 1) / 2;
    List<Double> rates = List.of(0.0, 0.0, 0.01, 0.08);
    Limits limits =
        new Limits(
            Duration.ofMillis(1_500),
            Duration.ofMillis(400),
            world.anyOf(List.of(40, 400, 1 << 16)),
            world.anyOf(List.of(1, 2_000, 1 << 20)),
            world.anyOf(List.of(1 << 20, 1 << 20, 1 << 20, 2_000)));
    return new Scenario(
        replicas,
        1 << world.random.nextInt(2),
        world.anyOf(List.of(minority, minority, minority, replicas - 1, replicas)),
        world.anyOf(rates),
        world.anyOf(rates),
        world.anyOf(rates),
        world.anyOf(List.of(150L, 500L, 1_500L)),
        limits);
  }

  /** Whether the wipes stay within what QUORUM promises to survive. */
  boolean sparesMajority() {
    return mostWiped <= (replicas - 1) / 2;
  }

  boolean sparesOne() {
    return mostWiped < replicas;
  }

  /** Each range on the same nodes, from a different first one. One more node holds nothing. */
  Ring ring() {
    return new Ring(
        1,
        IntStream.range(0, ranges)
            .mapToObj(
                range ->
                    IntStream.range(0, replicas).mapToObj(i -> id((range + i) % replicas)).toList())
            .toList());
  }

  static NodeId id(int node) {
    return new NodeId("n" + node);
  }
}
