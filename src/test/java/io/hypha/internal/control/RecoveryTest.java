package io.hypha.internal.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.control.SimulatedCluster.Run;
import io.hypha.internal.ring.Chart;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** When a new generation begins, and when it must not. Time is simulated. */
class RecoveryTest {
  private static final long LONG_MILLIS = 90_000;

  @RegisterExtension final CapturedLog log = new CapturedLog();

  @ParameterizedTest
  @CsvSource({"a b c, b c", "a b c, a b", "a b c d e, a c e", "a b c d e f, a b c d e"})
  void lostMajorityIsReplacedOnceEveryNodeIsBack(String founders, String lost) {
    SimulatedCluster cluster = SimulatedCluster.whole(founders.split(" ", -1));
    cluster.commit(draft -> draft.bucket("kept", Map.of()));
    cluster.runFor(100);
    Charter before = cluster.leader().orElseThrow().charter();

    cluster.kill(lost.split(" ", -1));
    for (String name : lost.split(" ", -1)) {
      cluster.runFor(LONG_MILLIS);
      assertThat(cluster.generation()).isEqualTo(1);
      cluster.start(name);
    }
    cluster.awaitWhole();

    Charter after = cluster.leader().orElseThrow().charter();
    assertThat(after.generation().number()).isEqualTo(2);
    assertThat(after.chart()).isEqualTo(before.chart());
    assertThat(after.buckets()).containsKey("kept");
  }

  @Test
  void oneOfTwoIsALostMajority() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b");

    cluster.restart(cluster.leader().orElseThrow().name);

    cluster.awaitWhole();
    assertThat(cluster.generation()).isEqualTo(2);
  }

  @Test
  void majorityThatCannotElectIsNotALostOne() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    cluster.filter = (to, envelope) -> !(envelope.letter() instanceof RaftLetter);
    cluster.restart("c");
    cluster.runFor(LONG_MILLIS);

    cluster.filter = (to, envelope) -> true;
    cluster.awaitWhole();
    assertThat(cluster.generation()).isEqualTo(1);
  }

  @Test
  void restartedNodeIsNotMisledByItsStaleVoters() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    for (String name : List.of("a", "b", "c")) {
      cluster.restart(name);
      cluster.awaitWhole();
    }
    // All that it knows are the first voters, and every one of those is lost.
    cluster.filter =
        (to, envelope) ->
            !(envelope.letter() instanceof RaftLetter || envelope.letter() instanceof Beacon);
    cluster.restart("a");

    cluster.runFor(LONG_MILLIS);
    assertThat(cluster.generation()).isEqualTo(1);
  }

  @Test
  void deadGroupWaitsForAHostThatMayBeAhead() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c", "d", "e", "f", "g");
    // Of the two that have no seat, only g hears of the commit.
    cluster.isolate("f");
    cluster.commit(draft -> draft.bucket("rare", Map.of()));
    cluster.runFor(10);
    cluster.kill("a", "b", "c", "d", "e");
    cluster.isolate("g");
    List.of("a", "b", "c", "d", "e").forEach(cluster::start);

    cluster.runFor(LONG_MILLIS);
    assertThat(cluster.generation()).isEqualTo(1);

    cluster.isolate();
    cluster.awaitWhole();
    assertThat(cluster.runs.get("a").charter().buckets()).containsKey("rare");
  }

  @Test
  void hostThatHasLeftIsNotWaitedFor() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c", "d");
    Departure removed = new Departure(cluster.runs.get("d").info, Departure.Kind.REMOVED);
    cluster.stop("d");
    cluster.commit(draft -> draft.departures(List.of(removed)));
    cluster.awaitWhole();

    cluster.restart("b", "c");

    cluster.awaitWhole();
    assertThat(cluster.generation()).isEqualTo(2);
  }

  @Test
  void latestCharterWinsThoughOnlyOneNodeHasIt() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    cluster.restart("b", "c");
    // It reaches c between the poll and the seal, as a late letter or a greeting may.
    Run c = cluster.runs.get("c");
    Charter late = c.charter().amend().bucket("late", Map.of()).build();
    cluster.onSend =
        envelope -> {
          if (envelope.letter() instanceof Recovery.Seal) {
            c.charters.offer(late);
          }
        };

    cluster.awaitWhole();
    assertThat(cluster.runs.get("a").charter().buckets()).containsKey("late");
  }

  @Test
  void sealedNodeRefusesACharterThatTheRecoveryCannotSee() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    cluster.restart("b", "c");
    Run c = cluster.runs.get("c");
    Charter late = c.charter().amend().bucket("late", Map.of()).build();
    cluster.onSend =
        envelope -> {
          if (envelope.letter() instanceof Recovery.Sealed
              && envelope.from().equals(c.info.address())) {
            c.charters.offer(late);
          }
        };

    cluster.awaitWhole();
    assertThat(c.charter().buckets()).isEmpty();
  }

  @Test
  void recoveryOutlivesItsCoordinator() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    cluster.restart("b", "c");
    cluster.await("a seal", 10_000, () -> cluster.runs.get("b").charters.floor().isPresent());

    cluster.restart("a");

    cluster.awaitWhole();
    assertThat(cluster.generation()).isEqualTo(3);
  }

  @Test
  void ofRacingCoordinatorsOneWins() {
    for (int seed = 0; seed < 30; seed++) {
      SimulatedCluster cluster = new SimulatedCluster(seed, "a", "b", "c");
      cluster.awaitWhole();
      List<NodeInfo> all = cluster.live().stream().map(run -> run.info).toList();
      cluster.lateness = 0.1;
      for (Run run : cluster.live()) {
        var unused = run.node.recover(all);
        cluster.runFor(cluster.random.nextInt(8));
      }
      for (int i = 0; i < 40; i++) {
        cluster.propose();
        cluster.runFor(100);
      }
      cluster.lateness = 0;
      cluster.runFor(3_000);
      cluster.awaitWhole();
    }
  }

  @Test
  void operatorMakesTheSurvivorsTheClusterAndTheRestMayReturn() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c", "d", "e");
    Run d = cluster.runs.get("d");
    Run e = cluster.runs.get("e");
    Chart before = d.charter().chart();
    cluster.isolate("d", "e");
    cluster.runFor(4_000);

    Charter recovered = cluster.await(e.node.recover(List.of(d.info, e.info)));

    assertThat(recovered.chart()).isEqualTo(before.renewed(node -> false));
    assertThat(recovered.departures())
        .allMatch(each -> each.kind() == Departure.Kind.REMOVED)
        .extracting(each -> each.node().id().name())
        .containsExactly("a", "b", "c");
    cluster.isolate();
    cluster.awaitWhole();
    assertThat(cluster.live()).allMatch(run -> run.charter().equals(recovered));
  }

  @Test
  void operatorChangesNothingUnlessEverySurvivorAnswers() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    List<NodeInfo> all = cluster.live().stream().map(run -> run.info).toList();
    cluster.kill("c");

    assertThatThrownBy(() -> cluster.await(cluster.runs.get("a").node.recover(all)))
        .hasMessageContaining("[c] did not take part; nothing was changed");
    assertThat(cluster.live()).allMatch(run -> run.charters.floor().isEmpty());
  }

  @Test
  void nodeThatAFailedRecoverySealedIsFreed() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c", "d", "e");
    Run e = cluster.runs.get("e");
    cluster.filter = (to, envelope) -> !(envelope.letter() instanceof Recovery.Seal);
    assertThatThrownBy(
            () -> cluster.await(e.node.recover(List.of(cluster.runs.get("d").info, e.info))))
        .hasMessageContaining("try again");
    cluster.filter = (to, envelope) -> true;
    cluster.commit(draft -> draft.bucket("meanwhile", Map.of()));

    cluster.awaitWhole();
    assertThat(e.charter().buckets()).containsKey("meanwhile");
  }
}
