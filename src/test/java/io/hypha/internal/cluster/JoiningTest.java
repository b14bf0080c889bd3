package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.D;
import static io.hypha.internal.cluster.Runs.E;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.hostedBy;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.run;
import static io.hypha.internal.cluster.Runs.second;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class JoiningTest {
  private static final Joining.Move STAY = new Joining.Stay();

  @Test
  void lostPekkoClusterIsFormedAgainOnceByTheFirstHostLeft() {
    Greeting outsider = greeting(run("0", 9));
    Joining b = new Joining();

    assertThat(settled(b, greeting(B), greeting(C), outsider)).isEqualTo(new Joining.Form());
    assertThat(b.decide(CHARTER, greeting(B), List.of(greeting(C)), second(60))).isEqualTo(STAY);
    assertThat(settled(greeting(C), greeting(B), outsider)).isEqualTo(STAY);
    assertThat(settled(outsider, greeting(B), greeting(C))).isEqualTo(STAY);
  }

  @Test
  void nodeAsksToJoinAgainUntilItIsLetIn() {
    Joining a = new Joining();
    List<Greeting> peers = List.of(greeting(B), greeting(C, alive(C)));

    assertThat(a.decide(CHARTER, greeting(A), peers, 0)).isEqualTo(new Joining.Join(C.address()));
    assertThat(a.decide(CHARTER, greeting(A), peers, 1)).isEqualTo(STAY);
    assertThat(a.decide(CHARTER, greeting(A), peers, second(1)))
        .isEqualTo(new Joining.Join(C.address()));
  }

  @Test
  void seatThatAskedOneClusterIsNeverOfferedToAnother() {
    Joining a = new Joining();
    a.decide(CHARTER, greeting(A), List.of(greeting(C, alive(C))), -second(1));

    assertThat(settled(a, greeting(A))).isInstanceOf(Joining.Restart.class);
    assertThat(a.decide(CHARTER, greeting(A), List.of(greeting(B, alive(B))), second(9)))
        .isInstanceOf(Joining.Restart.class);
  }

  @Test
  void removedNodeRestartsEvenIfItsSideIsTheLarger() {
    Greeting removed = greeting(B, suspect(A), alive(B), alive(C));
    Greeting remover = greeting(A, alive(A));

    assertThat(settled(removed, remover)).isInstanceOf(Joining.Restart.class);
    assertThat(settled(remover, removed)).isEqualTo(STAY);
  }

  @Test
  void exactlyOneOfTwoPekkoClustersDissolves() {
    Greeting a = greeting(A, alive(A));
    Greeting b = greeting(B, alive(B));
    Greeting pair = greeting(A, alive(A), alive(C));

    assertThat(List.of(settled(a, b), settled(b, a))).containsOnlyOnce(STAY);
    assertThat(settled(pair, b)).isEqualTo(STAY);
    assertThat(settled(b, pair)).isInstanceOf(Joining.Restart.class);
  }

  @Test
  void loneNodeYieldsToAPeerThatCannotFindIt() {
    NodeInfo movedB = moved(B, 9);

    assertThat(settled(greeting(movedB, alive(movedB)), greeting(A, alive(A))))
        .isInstanceOf(Joining.Restart.class);
  }

  @Test
  void newMemberStaysWhileGossipIsOnItsWay() {
    Greeting own = greeting(C, alive(A), alive(B), alive(C));

    assertThat(settled(own, greeting(B, alive(A), alive(B)))).isEqualTo(STAY);
  }

  @Test
  void hostFormsBeforeAFounderThatHoldsNothing() {
    Charter moved = hostedBy(CHARTER, D, E);

    assertThat(settled(greeting(moved, D), greeting(moved, A))).isEqualTo(new Joining.Form());
    assertThat(settled(greeting(moved, A), greeting(moved, D))).isEqualTo(STAY);
  }

  private static Joining.Move settled(Greeting own, Greeting... peers) {
    return settled(new Joining(), own, peers);
  }

  /** The move once a situation has lasted. None may come at first sight. */
  private static Joining.Move settled(Joining joining, Greeting own, Greeting... peers) {
    assertThat(joining.decide(own.charter().orElseThrow(), own, List.of(peers), 0)).isEqualTo(STAY);
    return joining.decide(
        own.charter().orElseThrow(), own, List.of(peers), Joining.SETTLE.toNanos());
  }
}
