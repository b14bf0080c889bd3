package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.D;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.charter;
import static io.hypha.internal.cluster.Runs.departed;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.hostedBy;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.restarted;
import static io.hypha.internal.cluster.Runs.run;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RosterTest {
  private final Roster roster = new Roster(A);

  @Test
  void directoryNeedsNoPekkoMembership() {
    NodeInfo movedC = moved(C, 9);

    roster.update(CHARTER, List.of(), List.of(greeting(B, alive(B), alive(movedC))));

    assertThat(roster.directory()).isEqualTo(Map.of(B.id(), B.address(), C.id(), movedC.address()));
  }

  @Test
  void runThatGreetsIsCurrentEvenIfItsClockWasSetBack() {
    NodeInfo movedC = moved(C, -5);

    roster.update(CHARTER, List.of(alive(A), suspect(C)), List.of(greeting(movedC), greeting(B)));

    assertThat(roster.directory()).containsEntry(C.id(), movedC.address());
  }

  @Test
  void nodeThatWaitsToRejoinStaysInTheDirectory() {
    NodeInfo x = run("x", 9);

    roster.update(CHARTER, List.of(alive(A)), List.of(greeting(x, alive(x), suspect(A))));

    assertThat(roster.members()).contains(new Member(x, Member.State.DEAD));
    assertThat(roster.directory()).containsKey(x.id());
  }

  @Test
  void oldestDepartedNodesAreForgottenButHostsNever() {
    for (int i = 0; i < 200; i++) {
      roster.update(CHARTER, List.of(alive(A), alive(run("x" + i, 10 + i))), List.of());
    }
    roster.update(CHARTER, List.of(alive(A)), List.of());

    assertThat(roster.members())
        .hasSize(3 + Roster.DEPARTED_LIMIT)
        .map(member -> member.node().id().name())
        .contains("a", "b", "c", "x199")
        .doesNotContain("x0");
    assertThat(roster.directory()).containsOnlyKeys(B.id(), C.id());
  }

  @Test
  void nodeThatPekkoHasYetToAdmitIsAliveUnlessItIsLeaving() {
    NodeInfo newB = restarted(B);
    List<Seat> stuck = List.of(alive(A), new Seat(2, B, Member.State.DEAD), suspect(C));

    roster.update(CHARTER, stuck, List.of(greeting(newB)));
    assertThat(roster.members()).contains(new Member(newB, Member.State.ALIVE));

    roster.update(CHARTER, stuck, List.of(greeting(newB).leaving()));
    assertThat(roster.members()).contains(new Member(newB, Member.State.DEAD));
  }

  @Test
  void absentHostStaysUntilTheCharterDropsIt() {
    Charter grown = hostedBy(charter(7, A, B), A, B, D);
    roster.update(grown, List.of(alive(A), alive(B)), List.of());
    assertThat(roster.members()).contains(new Member(D, Member.State.DEAD));
    assertThat(roster.directory()).containsOnlyKeys(B.id(), D.id());

    Charter shrunk = hostedBy(grown, A, B);
    roster.update(shrunk, List.of(alive(A), alive(B)), List.of());
    roster.update(shrunk, List.of(alive(A), alive(B)), List.of(greeting(B, alive(B), alive(D))));
    assertThat(roster.members()).map(Member::node).containsExactly(A, B);
    assertThat(roster.directory()).containsOnlyKeys(B.id());
  }

  @ParameterizedTest
  @EnumSource(names = {"LEFT", "REMOVED"})
  void nodeThatLeftVanishesOnceItIsGoneAndALaterRunIsWelcome(Departure.Kind kind) {
    Charter left = departed(hostedBy(CHARTER, A, B), kind, C);

    roster.update(left, List.of(alive(A), alive(B), alive(C)), List.of());
    assertThat(roster.directory()).containsKey(C.id());

    roster.update(left, List.of(alive(A), alive(B)), List.of());
    assertThat(roster.members()).map(Member::node).containsExactly(A, B);
    assertThat(roster.directory()).containsOnlyKeys(B.id());

    roster.update(left, List.of(alive(A), alive(B), alive(moved(C, 9))), List.of());
    assertThat(roster.members()).contains(new Member(moved(C, 9), Member.State.ALIVE));
  }

  @Test
  void foundersAreDialledEvenAfterTheyWereReplacedUntilTheyHaveGoneForGood() {
    Charter replaced = hostedBy(charter(7, B, C), A);

    roster.update(replaced, List.of(alive(A)), List.of());
    assertThat(roster.members()).map(Member::node).containsExactly(A);
    assertThat(roster.directory()).isEqualTo(Map.of(B.id(), B.address(), C.id(), C.address()));

    NodeInfo movedC = moved(C, 9);
    roster.update(replaced, List.of(alive(A), alive(movedC)), List.of());
    roster.update(departed(replaced, Departure.Kind.REMOVED, B), List.of(alive(A)), List.of());
    assertThat(roster.directory()).isEqualTo(Map.of(C.id(), movedC.address()));
  }
}
