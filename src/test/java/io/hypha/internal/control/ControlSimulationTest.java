package io.hypha.internal.control;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.control.SimulatedCluster.Run;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Random faults and commits, then calm. {@code -Dhypha.control.seeds=5000} runs more, and {@code
 * -Dhypha.control.seed=17} begins at that one.
 */
class ControlSimulationTest {
  private static final List<String> NAMES = List.of("a", "b", "c", "d", "e", "f", "g");

  @RegisterExtension final CapturedLog log = new CapturedLog();

  @Test
  void chartersStayOneHistoryAndTheGroupHeals() {
    long first = Long.getLong("hypha.control.seed", 0);
    long recoveries = 0;
    for (long seed = first; seed < first + Long.getLong("hypha.control.seeds", 40); seed++) {
      try {
        recoveries += run(seed);
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("seed " + seed, e);
      }
    }
    assertThat(recoveries).as("recoveries among the runs").isPositive();
  }

  private static long run(long seed) {
    int founders = 1 + (int) (seed % NAMES.size());
    SimulatedCluster cluster =
        new SimulatedCluster(seed, NAMES.subList(0, founders).toArray(String[]::new));
    cluster.onSend = envelope -> cluster.check(() -> checkSeal(cluster, envelope));
    for (int fault = 0; fault < 25; fault++) {
      strike(cluster);
      for (int commits = cluster.random.nextInt(8); commits > 0; commits--) {
        cluster.propose();
        cluster.runFor(cluster.random.nextInt(cluster.random.nextBoolean() ? 20 : 1_500));
      }
    }

    cluster.isolate();
    cluster.loss = 0;
    cluster.lateness = 0;
    List.copyOf(cluster.runs.values()).stream()
        .filter(run -> !run.live)
        .forEach(run -> cluster.start(run.name));
    // Lets pauses end, and late letters arrive.
    cluster.runFor(5_000);
    cluster.awaitWhole();
    cluster.commit(draft -> draft.bucket("last", Map.of()));
    cluster.awaitWhole();
    return cluster.generation() - 1;
  }

  private static void strike(SimulatedCluster cluster) {
    Random random = cluster.random;
    Run victim =
        random.nextInt(3) == 0 && cluster.leader().isPresent()
            ? cluster.leader().get()
            : cluster.anyOf(cluster.live());
    boolean spare = cluster.live().size() > 1;
    switch (random.nextInt(10)) {
      case 0 ->
          cluster.isolate(
              NAMES.stream().filter(name -> random.nextInt(3) == 0).toArray(String[]::new));
      case 1 -> cluster.isolate();
      case 2 -> {
        cluster.loss = cluster.anyOf(List.of(0.0, 0.05, 0.3));
        cluster.lateness = cluster.anyOf(List.of(0.0, 0.05, 0.2));
      }
      case 3 -> victim.pause(random.nextInt(4_000));
      case 4 -> {
        if (spare) {
          cluster.stop(victim.name);
        }
      }
      case 5 -> {
        if (spare) {
          cluster.kill(victim.name);
        }
      }
      case 6, 7 -> {
        for (Run run : cluster.live()) {
          if (spare && (run == victim || random.nextInt(3) == 0)) {
            cluster.restart(run.name);
          }
        }
      }
      default -> {
        for (String name : NAMES) {
          Run last = cluster.runs.get(name);
          if (last == null ? random.nextInt(8) == 0 : !last.live) {
            cluster.start(name);
          }
        }
      }
    }
  }

  /**
   * The first seal of a recovery must find the group unable to go on. With no leader, a change of
   * the roll that was never committed may have cost it one vote.
   */
  private static void checkSeal(SimulatedCluster cluster, Envelope envelope) {
    if (!(envelope.letter() instanceof Recovery.Seal seal)
        || cluster.live().stream().anyMatch(run -> run.charters.floor().isPresent())) {
      return;
    }
    Beacon latest =
        cluster.live().stream()
            .map(run -> run.beacon)
            .filter(beacon -> beacon != null && beacon.belongsTo(seal.from()))
            .max(
                Comparator.<Beacon>comparingLong(beacon -> beacon.roll().index())
                    .thenComparing(Beacon::leads))
            .orElseThrow();
    List<Identity> voters = latest.roll().voters();
    assertThat(voters.stream().filter(cluster::isIntact).count())
        .as("intact voters of %s, when a recovery began", latest)
        .isLessThanOrEqualTo(voters.size() / 2 + (latest.leads() ? 0 : 1));
  }
}
