package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.D;
import static io.hypha.internal.cluster.Runs.E;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.charter;
import static io.hypha.internal.cluster.Runs.departed;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.hearing;
import static io.hypha.internal.cluster.Runs.hostedBy;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.restarted;
import static io.hypha.internal.cluster.Runs.round;
import static io.hypha.internal.cluster.Runs.run;
import static io.hypha.internal.cluster.Runs.second;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class DowningTest {
  private final Downing downing = new Downing(Duration.ofSeconds(20));

  @Test
  void majorityRemovesAMemberOnlyAfterUnbrokenSilence() {
    Greeting cutOff = greeting(A, alive(A), alive(B), suspect(C));

    assertThat(at(0, cutOff, greeting(B))).isEmpty();
    assertThat(at(10, greeting(A, alive(A), alive(B), alive(C)))).isEmpty();
    assertThat(at(11, cutOff, greeting(B))).isEmpty();
    assertThat(at(30, cutOff, greeting(B))).isEmpty();
    assertThat(at(31, cutOff, greeting(B))).containsExactly(suspect(C));
  }

  @Test
  void suspectStaysWhileThisNodeOrAThirdHearsIt() {
    Greeting own = greeting(A, alive(A), alive(B), suspect(C));

    assertThat(at(0, own, hearing(greeting(B), C))).isEmpty();
    assertThat(at(60, own, hearing(greeting(B), C))).isEmpty();
    assertThat(at(120, hearing(own, C), greeting(B))).isEmpty();
    assertThat(at(139, own, greeting(B))).isEmpty();
    assertThat(at(140, own, greeting(B))).containsExactly(suspect(C));
  }

  @Test
  void minorityRemovesNobodyHoweverManyOtherNodesItHas() {
    NodeInfo x = run("x", 8);
    NodeInfo y = run("y", 9);
    Greeting own = greeting(A, alive(A), suspect(B), suspect(C), alive(x), alive(y));

    assertThat(at(0, own, greeting(x), greeting(y))).isEmpty();
    assertThat(at(3600, own, greeting(x), greeting(y))).isEmpty();
  }

  @Test
  void healingPartitionDoesNotTurnAMinorityIntoAMajority() {
    Greeting alone = greeting(A, alive(A), suspect(B), suspect(C));

    assertThat(at(0, alone)).isEmpty();
    assertThat(at(60, alone, greeting(B), greeting(C))).isEmpty();
    assertThat(at(65, alone, greeting(B), greeting(C))).isEmpty();
    assertThat(at(66, greeting(A, alive(A), alive(B), suspect(C)), greeting(B))).isEmpty();
  }

  @Test
  void returningHostProvesItsOldRunGoneAndRestoresTheMajority() {
    Greeting own = greeting(A, alive(A), suspect(B), suspect(C));

    assertThat(at(0, own)).isEmpty();
    assertThat(at(60, own, greeting(restarted(B)))).containsExactly(suspect(B));
    assertThat(at(62, own, greeting(moved(B, 9)))).containsExactly(suspect(B), suspect(C));
  }

  @Test
  void ofTwoHostsOnlyTheFirstRemovesTheOther() {
    Charter pair = charter(7, A, B);

    assertThat(afterAMinute(greeting(pair, A, alive(A), suspect(B)))).containsExactly(suspect(B));
    assertThat(afterAMinute(greeting(pair, B, suspect(A), alive(B)))).isEmpty();
  }

  @Test
  void laterHostGivesTheFirstItsTurn() {
    Greeting own = greeting(B, suspect(A), alive(B), alive(C));

    assertThat(at(0, own, greeting(C))).isEmpty();
    assertThat(at(21, own, greeting(C))).isEmpty();
    assertThat(at(22, own, greeting(C))).containsExactly(suspect(A));
  }

  @Test
  void loneFounderIsAMinorityOnceTheClusterHasGrown() {
    Charter grown = hostedBy(charter(7, A), A, B, C, D, E);
    Greeting founder = greeting(grown, A, alive(A), suspect(B), suspect(C), suspect(D), suspect(E));
    Greeting own = greeting(grown, B, suspect(A), alive(B), alive(C), alive(D), suspect(E));

    assertThat(afterAMinute(founder)).isEmpty();
    assertThat(at(61, own, greeting(C), greeting(D))).isEmpty();
    assertThat(at(120, own, greeting(C), greeting(D))).containsExactly(suspect(A), suspect(E));
  }

  @Test
  void hostsThatWereGivenUpAreRemovedAtOnceAndNoLongerCounted() {
    Charter recovered = departed(CHARTER, Departure.Kind.REMOVED, A, B);
    Greeting own = greeting(recovered, C, suspect(A), suspect(B), alive(C), suspect(D));

    assertThat(at(0, own)).containsExactly(suspect(A), suspect(B));
    assertThat(at(20, own)).contains(suspect(D));
  }

  private List<Seat> afterAMinute(Greeting own) {
    at(0, own);
    return at(60, own);
  }

  private List<Seat> at(int second, Greeting own, Greeting... peers) {
    Charter charter = own.charter().orElseThrow();
    return downing.decide(new Downing.Evidence(charter, own, round(peers)), second(second));
  }
}
