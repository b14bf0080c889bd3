package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.D;
import static io.hypha.internal.cluster.Runs.E;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.charter;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.hostedBy;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.round;
import static io.hypha.internal.cluster.Runs.run;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class AttendanceTest {
  private final Attendance a = new Attendance(A, CHARTER);

  @Test
  void healthyClusterAsksNobodyAndOneWithAGapAsksForTheAbsent() {
    assertThat(a.targets(greeting(A, alive(A), alive(B), alive(C)), Round.NONE)).isEmpty();
    assertThat(a.targets(greeting(A, alive(A), alive(B)), Round.NONE)).containsOnly(C.address());
    assertThat(a.targets(greeting(A, alive(A), alive(B), suspect(C)), Round.NONE))
        .containsOnly(B.address(), C.address());
  }

  @Test
  void runThatWasReplacedWhileAbsentFindsOutAndGivesWay() {
    NodeInfo successor = moved(A, 9);
    Greeting own = greeting(A, alive(A), suspect(B), suspect(C));

    assertThat(a.targets(own, round(greeting(B, alive(B), alive(successor)))))
        .contains(successor.address());
    assertThat(a.expulsion(own, round(greeting(successor))))
        .hasValueSatisfying(reason -> assertThat(reason).contains("took over the id a"));
    assertThat(new Attendance(successor, CHARTER).expulsion(greeting(successor), round(own)))
        .isEmpty();
  }

  @Test
  void nodeGivesUpOnlyWhenEveryHostIsInAnotherCluster() {
    NodeInfo x = run("x", 9);
    Attendance attendance = new Attendance(x, CHARTER);
    Charter anew = charter(8, A, B, C);

    assertThat(attendance.expulsion(greeting(x), round(greeting(anew, A), greeting(anew, B))))
        .isEmpty();
    assertThat(
            attendance.expulsion(
                greeting(x), round(greeting(anew, A), greeting(anew, B), greeting(anew, C))))
        .hasValueSatisfying(reason -> assertThat(reason).contains("restart this node"));
  }

  @Test
  void absentHostIsAskedForAndAFounderThatLeftIsNot() {
    Charter moved = hostedBy(CHARTER, D, E);

    assertThat(new Attendance(D, moved).targets(greeting(moved, D, alive(D)), Round.NONE))
        .containsOnly(E.address());
  }

  @Test
  void clusterOutlivesItsFounders() {
    Charter moved = hostedBy(CHARTER, D, E);
    Charter anew = charter(8, A, B, C);
    Round foreign = round(greeting(anew, A), greeting(anew, B), greeting(anew, C));

    assertThat(new Attendance(D, moved).expulsion(greeting(moved, D), foreign)).isEmpty();
  }
}
