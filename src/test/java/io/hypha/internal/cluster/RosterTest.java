package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.run;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RosterTest {
  private final Roster roster = new Roster(A, CHARTER);

  @Test
  void directoryNeedsNoPekkoMembership() {
    NodeInfo movedC = moved(C, 9);

    roster.update(List.of(), List.of(greeting(B, alive(B), alive(movedC))));

    assertThat(roster.directory()).isEqualTo(Map.of(B.id(), B.address(), C.id(), movedC.address()));
  }

  @Test
  void runThatGreetsIsCurrentEvenIfItsClockWasSetBack() {
    NodeInfo movedC = moved(C, -5);

    roster.update(List.of(alive(A), suspect(C)), List.of(greeting(movedC), greeting(B)));

    assertThat(roster.directory()).containsEntry(C.id(), movedC.address());
  }

  @Test
  void nodeThatWaitsToRejoinStaysInTheDirectory() {
    NodeInfo x = run("x", 9);

    roster.update(List.of(alive(A)), List.of(greeting(x)));

    assertThat(roster.members()).contains(new Member(x, Member.State.DEAD));
    assertThat(roster.directory()).containsKey(x.id());
  }

  @Test
  void oldestDepartedNodesAreForgottenButFoundersNever() {
    for (int i = 0; i < 200; i++) {
      roster.update(List.of(alive(A), alive(run("x" + i, 10 + i))), List.of());
    }
    roster.update(List.of(alive(A)), List.of());

    assertThat(roster.members())
        .hasSize(3 + Roster.DEPARTED_LIMIT)
        .map(member -> member.node().id().name())
        .contains("a", "b", "c", "x199")
        .doesNotContain("x0");
    assertThat(roster.directory()).containsOnlyKeys(B.id(), C.id());
  }
}
