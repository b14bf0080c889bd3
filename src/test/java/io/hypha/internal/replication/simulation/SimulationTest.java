package io.hypha.internal.replication.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToLongFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * Runs the replication protocol through seeded faults. {@code -Dseeds=N} runs more of them, and
 * {@code -Dseed=S} replays one and prints every message.
 */
class SimulationTest {
  private static final Long REPLAYED = Long.getLong("seed");
  private static final long SEEDS = Long.getLong("seeds", 2_500);

  @Test
  void promisesHoldThroughEveryFault() {
    if (REPLAYED != null) {
      System.out.println(Simulation.run(REPLAYED, true));
      return;
    }
    Map<Long, Throwable> failures = new ConcurrentHashMap<>();
    List<Simulation.Tally> tallies =
        LongStream.range(0, SEEDS).parallel().boxed().flatMap(seed -> run(seed, failures)).toList();

    if (!failures.isEmpty()) {
      long first = Collections.min(failures.keySet());
      throw new AssertionError(
          "%d of %d seeds failed; replay the first with -Dtest=SimulationTest -Dseed=%d"
              .formatted(failures.size(), SEEDS, first),
          failures.get(first));
    }

    // A cluster that served nothing, or faults that touched nothing, would keep every promise too.
    long acknowledged = sum(tallies, Simulation.Tally::acknowledged);
    long refused = sum(tallies, Simulation.Tally::refused);
    long inDoubt = sum(tallies, Simulation.Tally::inDoubt);
    long takeovers = sum(tallies, Simulation.Tally::takeovers);
    long rings = sum(tallies, Simulation.Tally::rings);
    System.out.printf(
        "%d seeds: %d requests served, %d refused, %d in doubt; %d takeovers, %d rings%n",
        SEEDS, acknowledged, refused, inDoubt, takeovers, rings);
    assertThat(rings).isGreaterThan(SEEDS);
    assertThat(sum(tallies, Simulation.Tally::drops)).isGreaterThan(SEEDS);
    assertThat(sum(tallies, Simulation.Tally::retries)).isPositive();
    assertThat(sum(tallies, Simulation.Tally::conflicts)).isGreaterThan(SEEDS);
    assertThat(sum(tallies, Simulation.Tally::keysRepaired)).isGreaterThan(SEEDS);
    assertThat(sum(tallies, Simulation.Tally::hintsReplayed)).isGreaterThan(SEEDS);
    assertThat(sum(tallies, Simulation.Tally::hintsDropped)).isGreaterThan(SEEDS);
    assertThat(acknowledged).isGreaterThan(refused + inDoubt);
    assertThat(Math.min(refused, inDoubt)).isGreaterThan(SEEDS);
    assertThat(takeovers).isGreaterThan(4 * SEEDS);
    assertThat(tallies).anyMatch(Simulation.Tally::lossReported);
  }

  @Test
  void movesAloneFailNoRequest() {
    for (long seed = 0; seed < SEEDS / 25; seed++) {
      Simulation.Tally tally = Simulation.runFaultless(seed, false);

      assertThat(tally.rings()).as("rings with seed %d", seed).isPositive();
      assertThat(tally.refused() + tally.inDoubt()).as("failures with seed %d", seed).isZero();
    }
  }

  @Test
  void seedReplaysTheSameRun() {
    for (long seed = 0; seed < 20; seed++) {
      assertThat(Simulation.run(seed, false)).isEqualTo(Simulation.run(seed, false));
    }
  }

  private static Stream<Simulation.Tally> run(long seed, Map<Long, Throwable> failures) {
    try {
      return Stream.of(Simulation.run(seed, false));
    } catch (AssertionError | RuntimeException failure) {
      failures.put(seed, failure);
      return Stream.empty();
    }
  }

  private static long sum(List<Simulation.Tally> tallies, ToLongFunction<Simulation.Tally> field) {
    return tallies.stream().mapToLong(field).sum();
  }
}
