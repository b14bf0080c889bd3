package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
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
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class FoundingTest {
  private static final Set<NodeInfo> ALL = Set.of(A, B, C);
  private static final List<Address> SEEDS = List.of(A.address(), B.address(), C.address());

  @Test
  void seedsCountOnceHoweverTheyAreSpelled() {
    Address aliasOfA = new Address("alias-a.invalid", 1);
    Address aliasOfB = new Address("alias-b.invalid", 1);
    Founding a = founding(A, List.of(aliasOfA, B.address(), aliasOfB, B.address()));
    Greeting b = Greeting.unchartered(B, LAYOUT, Set.of(A, B));

    Round round = new Round(Map.of(aliasOfA, a.greeting(), B.address(), b, aliasOfB, b), Map.of());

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
    Founding outsider = founding(A, List.of(B.address(), C.address()));

    assertThat(outsider.decide(round(ready(B), ready(C)))).isInstanceOf(Founding.Wait.class);
  }

  @Test
  void seedWithTheOddLayoutIsRefusedAndTheOthersWait() {
    Layout odd = new Layout(32, 3, Layout.Strategy.RING, 16);
    Founding a = new Founding(A, odd, SEEDS, () -> 7);

    assertThat(a.decide(round(ready(B), ready(C))))
        .isInstanceOfSatisfying(
            Founding.Refuse.class,
            refusal -> assertThat(refusal.reason()).contains("ranges=32", "ranges=16"));
    assertThat(founding(B, SEEDS).decide(round(a.greeting(), ready(C))))
        .isInstanceOf(Founding.Wait.class);
    assertThat(a.decide(round(greeting(B)))).isEqualTo(new Founding.Adopt(CHARTER));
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
    Founding movedC = founding(moved(C, 9), List.of(A.address()));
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
    Founding c = founding(restarted(C), SEEDS);
    byte[] fromB = GreetingFormat.write(greeting(B, alive(B), alive(C)));

    CompletableFuture<Round> round =
        Round.ask(
            seed ->
                seed.equals(B.address())
                    ? CompletableFuture.completedFuture(fromB)
                    : new CompletableFuture<>(),
            c.targets(),
            c::isEnough,
            Runnable::run);

    assertThat(round.thenApply(c::decide)).isCompletedWithValue(new Founding.Adopt(CHARTER));
  }

  private static Founding founding(NodeInfo self, List<Address> seeds) {
    return new Founding(self, LAYOUT, seeds, () -> 7);
  }

  private static Greeting ready(NodeInfo node) {
    return Greeting.unchartered(node, LAYOUT, ALL);
  }
}
