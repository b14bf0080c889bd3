package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.D;
import static io.hypha.internal.cluster.Runs.LAYOUT;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.charter;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.restarted;
import static io.hypha.internal.cluster.Runs.round;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class FoundingTest {
  private static final Duration VIGIL = Duration.ofSeconds(1);
  private static final Set<NodeInfo> ALL = Set.of(A, B, C);
  private static final List<Address> SEEDS = List.of(A.address(), B.address(), C.address());

  @Test
  void seedsCountOnceHoweverTheyAreSpelled() {
    Address aliasOfA = new Address("alias-a.invalid", 1);
    Address aliasOfB = new Address("alias-b.invalid", 1);
    Seeker a = founding(A, List.of(aliasOfA, B.address(), aliasOfB, B.address()));
    Greeting b = Greeting.unchartered(B, LAYOUT, Set.of(A, B));

    Round round =
        new Round(Map.of(aliasOfA, a.founding.greeting(), B.address(), b, aliasOfB, b), Map.of());

    assertThat(a.decide(round)).isEqualTo(new Founding.Found(charter(7, A, B)));
  }

  @Test
  void missingSeedStopsTheFoundingAndIsNamed() {
    Round round = new Round(round(ready(B)).answers(), Map.of(C.address(), "refused"));

    assertThat(founding(A, SEEDS).decide(round))
        .isEqualTo(new Founding.Wait("no answer from the seeds at c.invalid:7355 (refused)"));
  }

  @Test
  void restartedFounderWaitsUntilEverySeedHasSeenItsNewRun() {
    assertThat(founding(restarted(A), SEEDS).decide(round(ready(B), ready(C))))
        .isInstanceOf(Founding.Wait.class);
  }

  @Test
  void nodeThatIsNoSeedNeverFounds() {
    Seeker outsider = founding(A, List.of(B.address(), C.address()));

    assertThat(outsider.decide(round(ready(B), ready(C)))).isInstanceOf(Founding.Wait.class);
  }

  @Test
  void seedWithTheOddLayoutIsRefusedAndTheOthersWait() {
    Layout odd = new Layout(32, 3, Layout.Strategy.RING, 16);
    Seeker a = new Seeker(A, odd, SEEDS, OptionalInt.empty());

    assertThat(a.decide(round(ready(B), ready(C))))
        .isInstanceOfSatisfying(
            Founding.Refuse.class,
            refusal -> assertThat(refusal.reason()).contains("ranges=32", "ranges=16"));
    assertThat(founding(B, SEEDS).decide(round(a.founding.greeting(), ready(C))))
        .isInstanceOf(Founding.Wait.class);
  }

  @Test
  void ofTwoSeedsWithOneIdOnlyTheLaterIsRefused() {
    NodeInfo twin = moved(A, 9);
    List<Address> seeds = List.of(A.address(), twin.address());

    assertThat(founding(twin, seeds).decide(round(ready(A)))).isInstanceOf(Founding.Refuse.class);
    assertThat(founding(A, seeds).decide(round(ready(twin)))).isInstanceOf(Founding.Wait.class);
  }

  @Test
  void idIsTakenOverOnlyFromARunThatNobodyCanReach() {
    Seeker movedC = founding(moved(C, 9), List.of(A.address()));
    Map<Address, String> silentC = Map.of(C.address(), "timed out");
    Round reachable = round(greeting(A, alive(A), alive(C)));
    Round unreachable = round(greeting(A, alive(A), suspect(C)));

    assertThat(movedC.decide(unreachable)).isInstanceOf(Founding.Wait.class);
    assertThat(movedC.targets()).contains(C.address());
    assertThat(movedC.decide(new Round(reachable.answers(), silentC)))
        .isInstanceOf(Founding.Wait.class);
    assertThat(movedC.decide(new Round(unreachable.answers(), silentC)))
        .isEqualTo(new Founding.Adopt(CHARTER));
  }

  @Test
  void charterIsAdoptedWithoutWaitingForASilentSeed() {
    Seeker c = founding(restarted(C), SEEDS);
    byte[] fromB = GreetingFormat.write(greeting(B, alive(B), alive(C)));

    CompletableFuture<Round> round =
        Round.ask(
            seed ->
                seed.equals(B.address())
                    ? CompletableFuture.completedFuture(fromB)
                    : new CompletableFuture<>(),
            c.targets(),
            c.founding::isEnough,
            Runnable::run);

    assertThat(round.thenApply(c::decide)).isCompletedWithValue(new Founding.Adopt(CHARTER));
  }

  @Test
  void joinerMayDifferInAnythingButItsRanges() {
    Layout moreRanges = new Layout(32, 3, Layout.Strategy.RING, 16);
    Layout fewerReplicas = new Layout(16, 2, Layout.Strategy.RING, 16);

    assertThat(new Seeker(D, moreRanges, SEEDS, OptionalInt.empty()).decide(round(greeting(B))))
        .isInstanceOfSatisfying(
            Founding.Refuse.class, it -> assertThat(it.reason()).endsWith("set ranges to 16"));
    assertThat(new Seeker(D, fewerReplicas, SEEDS, OptionalInt.empty()).decide(round(greeting(B))))
        .isEqualTo(new Founding.Adopt(CHARTER));
  }

  @Test
  void latestCharterAmongTheAnswersIsAdopted() {
    Charter later = CHARTER.amend().build();

    assertThat(founding(D, SEEDS).decide(round(greeting(A), greeting(later, B), greeting(C))))
        .isEqualTo(new Founding.Adopt(later));
  }

  @Test
  void loneNodeListensFirstAndFoundsNothingWhileItIsCalled() {
    Seeker a = founding(restarted(A), List.of(A.address()));
    a.age = Duration.ZERO;
    assertThat(a.decide(Round.NONE)).isInstanceOf(Founding.Wait.class);

    a.age = VIGIL;
    a.callers = Set.of(B.address());
    assertThat(a.decide(Round.NONE)).isInstanceOf(Founding.Wait.class);
    assertThat(a.targets()).containsOnly(B.address());
    assertThat(a.decide(round(greeting(B)))).isEqualTo(new Founding.Adopt(CHARTER));

    a.callers = Set.of();
    assertThat(a.decide(Round.NONE)).isInstanceOf(Founding.Found.class);
  }

  @Test
  void foundingWaitsForEnoughNodesAndForEveryName() {
    Seeker a = new Seeker(A, LAYOUT, SEEDS.subList(0, 2), OptionalInt.of(3));
    assertThat(a.decide(round(ready(B))))
        .isEqualTo(new Founding.Wait("its seeds lead to 2 of the 3 founders"));

    a.seeds = new Seeds(Set.copyOf(SEEDS), Map.of(new Address("more.invalid", 1), "unknown"));
    assertThat(a.decide(round(ready(B), ready(C))))
        .isEqualTo(new Founding.Wait("no answer from the seeds at more.invalid:1 (unknown)"));

    a.seeds = new Seeds(Set.copyOf(SEEDS), Map.of());
    assertThat(a.decide(round(ready(B), ready(C)))).isEqualTo(new Founding.Found(CHARTER));
  }

  @Test
  void runThatMayHaveFoundedIsWaitedForAfterItsNameHasDroppedIt() {
    Seeker b = new Seeker(B, LAYOUT, SEEDS.subList(0, 2), OptionalInt.of(2));
    b.decide(round(Greeting.unchartered(A, LAYOUT, Set.of())));
    b.seeds = new Seeds(Set.of(B.address(), C.address()), Map.of());
    Greeting c = Greeting.unchartered(C, LAYOUT, Set.of(B, C));
    Round withoutA = new Round(round(c).answers(), Map.of(A.address(), "timed out"));

    assertThat(b.targets()).contains(A.address());
    assertThat(b.decide(withoutA)).isInstanceOf(Founding.Wait.class);
    b.age = b.age.plus(Pledges.PATIENCE);
    assertThat(b.decide(withoutA)).isEqualTo(new Founding.Found(charter(7, B, C)));
  }

  private static Seeker founding(NodeInfo self, List<Address> seeds) {
    return new Seeker(self, LAYOUT, seeds, OptionalInt.empty());
  }

  /** The rules, and what a test has the world tell them beside the round. */
  private static final class Seeker {
    final Founding founding;
    Seeds seeds;
    Set<Address> callers = Set.of();
    Duration age = VIGIL;

    Seeker(NodeInfo self, Layout layout, List<Address> seeds, OptionalInt founders) {
      this.founding = new Founding(self, layout, founders, VIGIL, () -> 7);
      this.seeds = new Seeds(Set.copyOf(seeds), Map.of());
    }

    Set<Address> targets() {
      return founding.targets(seeds);
    }

    Founding.Verdict decide(Round round) {
      return founding.decide(new Founding.Findings(seeds, round, callers, age));
    }
  }

  private static Greeting ready(NodeInfo node) {
    return Greeting.unchartered(node, LAYOUT, ALL);
  }
}
