package io.hypha.internal.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.control.SimulatedCluster.Run;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** How the group commits, spreads charters and follows the membership. Time is simulated. */
class ControlNodeTest {
  @RegisterExtension final CapturedLog log = new CapturedLog();

  @Test
  void groupGrowsFromOneToFiveAndShrinksToOne() {
    SimulatedCluster cluster = SimulatedCluster.whole("a");
    for (String name : List.of("b", "c", "d", "e", "f", "g")) {
      cluster.start(name);
      cluster.awaitWhole();
    }
    assertThat(cluster.voters()).containsExactly("a", "b", "c", "d", "e");

    while (cluster.live().size() > 1) {
      cluster.stop(cluster.leader().orElseThrow().name);
      cluster.awaitWhole();
    }
    assertThat(cluster.generation()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 4, 5, 6, 9})
  void waitingToBeSeatedIsAllThatARollingRestartNeeds(int size) {
    SimulatedCluster cluster = SimulatedCluster.whole(names(size));
    for (int round = 0; round < 4; round++) {
      for (String name : names(size)) {
        // Of two, one is no majority, so only a stop that gives up the seat keeps the group.
        if (size == 2 || round % 2 == 0) {
          cluster.stop(name);
        } else {
          cluster.kill(name);
        }
        cluster.await(cluster.start(name).node.seated());
      }
    }
    cluster.awaitWhole();
    assertThat(cluster.generation()).isEqualTo(1);
  }

  @Test
  void leaderThatLeavesIsReplacedWithoutATimeOut() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    long start = cluster.now();

    cluster.stop(cluster.leader().orElseThrow().name);

    assertThat(cluster.voters()).hasSize(2);
    assertThat(cluster.now() - start).isLessThan(RaftPeer.TIMEOUT_MILLIS);
  }

  @Test
  void oneThatLeavesFirstHelpsToRemoveOneThatIsSilent() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    cluster.kill("c");
    cluster.runFor(4_000);

    cluster.stop("b");

    cluster.commit(draft -> draft.bucket("alone", Map.of()));
    assertThat(cluster.voters()).containsExactly("a");
  }

  @Test
  void silentVoterKeepsItsSeatUntilItIsDeadOrAnotherIsAtHand() {
    SimulatedCluster few = SimulatedCluster.whole("a", "b", "c");
    few.kill("c");
    few.runFor(15_000);
    assertThat(few.voters()).contains("c");
    few.runFor(10_000);
    assertThat(few.voters()).containsExactly("a", "b");

    SimulatedCluster many = SimulatedCluster.whole("a", "b", "c", "d", "e", "f");
    many.kill("c");
    many.runFor(10_000);
    assertThat(many.voters()).containsExactly("a", "b", "d", "e", "f");
  }

  @Test
  void seatsGoToHostsInManyZonesThatAreNotDeparting() {
    SimulatedCluster cluster =
        SimulatedCluster.whole("a@x", "b@x", "c@x", "d@x", "e@x", "f@y", "g@z");
    assertThat(cluster.voters()).contains("f", "g");

    cluster.start("h@w");
    Departure departure = new Departure(cluster.runs.get("f").info, Departure.Kind.LEAVING);
    cluster.commit(draft -> draft.departures(List.of(departure)));
    cluster.runFor(3_000);

    assertThat(cluster.voters()).hasSize(5).contains("g").doesNotContain("f", "h");
  }

  @Test
  void ofTwoCommitsOnOneRevisionOneWins() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    Run leader = cluster.leader().orElseThrow();
    Run follower = cluster.runs.get(leader.name.equals("a") ? "b" : "a");
    Charter first = leader.charter().amend().bucket("first", Map.of()).build();
    Charter second = leader.charter().amend().bucket("second", Map.of()).build();

    assertThatThrownBy(() -> follower.node.commit(second).join())
        .hasMessageContaining("does not lead");
    CompletableFuture<Void> winning = leader.node.commit(first);
    assertThatThrownBy(() -> leader.node.commit(second).join())
        .hasMessageContaining("another change");
    cluster.await(winning);

    assertThat(leader.charter()).isEqualTo(first);
    assertThatThrownBy(() -> leader.node.commit(second).join())
        .hasMessageContaining("another change");
  }

  @Test
  void leaderThatIsCutOffNeitherCommitsNorConfirms() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    Run leader = cluster.leader().orElseThrow();
    cluster.isolate(leader.name);

    CompletableFuture<Charter> read = leader.node.confirm();
    CompletableFuture<Void> write = leader.node.commit(leader.charter().amend().build());

    assertThatThrownBy(() -> cluster.await(read)).hasCauseInstanceOf(ControlException.class);
    assertThatThrownBy(() -> cluster.await(write)).hasCauseInstanceOf(ControlException.class);
  }

  @Test
  void commitReachesEveryNodeWithoutABeacon() {
    SimulatedCluster cluster = SimulatedCluster.whole(names(9));
    cluster.filter = (to, envelope) -> !(envelope.letter() instanceof Beacon);

    cluster.commit(draft -> draft.bucket("new", Map.of()));
    cluster.runFor(10);

    assertThat(cluster.live()).allMatch(run -> run.charter().revision() == 2);
  }

  @Test
  void charterSpreadsAmongNonVotersWithNoLeader() {
    SimulatedCluster cluster = SimulatedCluster.whole(names(7));
    cluster.isolate("n6");
    cluster.commit(draft -> draft.bucket("new", Map.of()));
    cluster.runFor(10);
    cluster.kill(names(5));
    cluster.isolate();

    cluster.await("the charter", 10_000, () -> cluster.runs.get("n6").charter().revision() == 2);
  }

  @Test
  void idleTrafficGrowsWithTheClusterAndNotWithItsSquare() {
    SimulatedCluster cluster = SimulatedCluster.whole(names(40));
    cluster.runFor(3_000);
    cluster.letters = 0;

    cluster.runFor(10_000);

    // Each second: a beacon to five voters and one peer, one from the leader, and Raft's own.
    assertThat(cluster.letters).isLessThanOrEqualTo(10 * (40 * 7 + 16));
  }

  @Test
  void eachNodeLogsALeaderOnceAndItsAbsenceOnce() {
    SimulatedCluster cluster = SimulatedCluster.whole("a", "b", "c");
    cluster.runFor(60_000);
    String leader = cluster.leader().orElseThrow().name;
    assertThat(log.lines()).hasSize(3).containsOnly("Node " + leader + " leads the control log");

    cluster.kill("b", "c");
    cluster.runFor(120_000);

    assertThat(log.lines())
        .hasSize(4)
        .last()
        .asString()
        .contains("[a, b, c]", "hypha cluster recover");
  }

  private static String[] names(int count) {
    return IntStream.range(0, count).mapToObj(i -> "n" + i).sorted().toArray(String[]::new);
  }
}
