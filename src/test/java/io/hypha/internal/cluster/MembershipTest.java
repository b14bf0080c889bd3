package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.LoopbackCluster.freeAddress;
import static io.hypha.internal.cluster.Member.State.ALIVE;
import static io.hypha.internal.cluster.Member.State.DEAD;
import static io.hypha.internal.cluster.Member.State.SUSPECT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.cluster.LoopbackCluster.Run;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Peering.RunId;
import io.hypha.internal.ring.NodeId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.pekko.cluster.Cluster;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class MembershipTest {
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  private final LoopbackCluster cluster = new LoopbackCluster();
  private final List<Address> seeds = List.of(freeAddress(), freeAddress(), freeAddress());

  @AfterEach
  void stopAll() {
    cluster.close();
  }

  @Test
  void seedsFoundOneClusterThatOthersJoinAndLeave() {
    List<Address> aliases = seeds.stream().map(s -> new Address("localhost", s.port())).toList();
    Run c = cluster.start("c", seeds.get(2), aliases);
    Run a = cluster.start("a", seeds.get(0), aliases);
    Run b = cluster.start("b", seeds.get(1), seeds);
    Run later = cluster.start("later", freeAddress(), List.of(seeds.get(1)));
    awaitAlive(a, b, c, later);
    Charter amended = b.current.get().amend().bucket("carts", Map.of()).build();
    b.current.offer(amended);
    eventually(
        () -> assertThat(GreetingFormat.read(b.membership.greeting()).charter()).hasValue(amended));

    assertThat(a.charters).hasSize(1);
    assertThat(a.charters.get(0).founders()).containsExactly(a.info, b.info, c.info);
    assertThat(List.of(b, c, later)).allMatch(run -> run.charters.equals(a.charters));
    assertThat(Cluster.get(later.systems.get(0)).state().getMembers())
        .map(member -> Membership.nodeOf(member).orElseThrow().name())
        .containsExactlyInAnyOrder("a", "b", "c", "later");

    Run twin = cluster.start("later", freeAddress(), seeds);
    eventually(() -> assertThat(twin.failure).hasMessageContaining("id later is in use"));
    assertThat(twin.charters).isEmpty();
    assertThat(later.failure).isNull();
    assertThat(a.directory).containsEntry(later.info.id(), later.info.address());

    later.stop();
    c.stop();
    eventually(
        () -> {
          assertThat(a.states())
              .isEqualTo(Map.of("a", ALIVE, "b", ALIVE, "c", DEAD, "later", DEAD));
          assertThat(a.directory).containsOnlyKeys(b.info.id(), c.info.id());
          assertThat(a.current.get()).isEqualTo(amended);
        });
  }

  @Test
  void nodeThatStopsWhileAskingToJoinLeavesInsteadOfVanishing() {
    Run a = cluster.start("a", seeds.get(0), List.of());
    awaitAlive(a);

    Run brief = cluster.start("brief", seeds.get(1), List.of(seeds.get(0)));
    Awaitility.await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(1))
        .until(() -> !brief.charters.isEmpty());
    brief.stop();

    Awaitility.await()
        .atMost(PATIENCE)
        .failFast("it was suspected", () -> a.states().get("brief") == SUSPECT)
        .until(() -> a.states().get("brief") == DEAD);
  }

  @Test
  void removedNodeRejoinsInPlaceAfterThePartitionHeals() {
    Run a = cluster.start("a", seeds.get(0), seeds);
    Run b = cluster.start("b", seeds.get(1), seeds);
    Run c = cluster.start("c", seeds.get(2), seeds);
    awaitAlive(a, b, c);

    c.isolate(true);
    eventually(
        () -> {
          assertThat(b.states()).containsEntry("c", DEAD);
          assertThat(c.states()).isEqualTo(Map.of("a", SUSPECT, "b", SUSPECT, "c", ALIVE));
        });
    c.isolate(false);

    eventually(() -> assertThat(c.systems).hasSize(2));
    awaitAlive(a, b, c);
    assertThat(c.charters).hasSize(1);
    assertThat(c.bound).isEqualTo(c.systems);
    assertThat(a.systems).hasSize(1);
    assertThat(b.systems).hasSize(1);
  }

  @Test
  void nodesWithNoPathBetweenThemStayAliveWhileAThirdHearsBoth() {
    Run a = cluster.start("a", seeds.get(0), seeds);
    Run b = cluster.start("b", seeds.get(1), seeds);
    Run c = cluster.start("c", seeds.get(2), seeds);
    awaitAlive(a, b, c);

    a.sever(c);
    eventually(() -> assertThat(Cluster.get(b.systems.get(0)).state().getUnreachable()).hasSize(2));

    // Longer than any node's patience and turn.
    Awaitility.await()
        .atMost(PATIENCE)
        .during(Duration.ofSeconds(6))
        .failFast(
            "one was removed",
            () -> Stream.of(a, b, c).anyMatch(r -> r.states().containsValue(DEAD)))
        .until(() -> Stream.of(a, b, c).noneMatch(run -> run.states().containsValue(SUSPECT)));
  }

  @Test
  void foundersReturnOneByOneAfterTwoOfThreeDie() {
    Run a = cluster.start("a", seeds.get(0), seeds);
    Run b = cluster.start("b", seeds.get(1), seeds);
    Run c = cluster.start("c", seeds.get(2), seeds);
    awaitAlive(a, b, c);
    b.isolate(true);
    a.kill();
    b.kill();

    Run newA = cluster.start("a", seeds.get(0), seeds);
    eventually(
        () -> {
          assertThat(newA.systems).isNotEmpty();
          assertThat(c.states()).isEqualTo(Map.of("a", ALIVE, "b", DEAD, "c", ALIVE));
        });

    Run movedB = cluster.start("b", freeAddress(), seeds);
    awaitAlive(newA, movedB, c);
    assertThat(newA.charters).isEqualTo(c.charters);
    assertThat(movedB.charters).isEqualTo(c.charters);
    assertThat(c.directory).containsEntry(new NodeId("b"), movedB.info.address());
  }

  @Test
  void nodeWithoutSeedsIsAClusterOfOneAndLeavesNoThread() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    Run only = cluster.start("only", freeAddress(), List.of());
    awaitAlive(only);
    assertThat(only.charters.get(0).founders()).containsExactly(only.info);

    only.stop();
    eventually(
        () ->
            assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> !thread.getName().startsWith("awaitility"))
                .isSubsetOf(before));
  }

  @Test
  void takenPortIsNamedInTheError() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Address address = new Address("127.0.0.1", taken.getLocalPort());
      assertThatThrownBy(() -> cluster.start("a", address, List.of()))
          .hasMessageContaining("cannot bind the cluster port " + address);
    }
  }

  @Test
  void firstNodeReturnsWithoutSeedsAndStopsOnceACharterReplacesIt() {
    Run first = cluster.start("a", seeds.get(0), List.of());
    Run b = cluster.start("b", seeds.get(1), List.of(seeds.get(0)));
    awaitAlive(first, b);
    first.stop();

    Run again = cluster.start("a", seeds.get(0), List.of());
    awaitAlive(again, b);
    assertThat(again.charters).isEqualTo(b.charters);

    Charter naming = b.current.get().amend().runs(List.of(again.info)).build();
    b.current.offer(naming);
    again.current.offer(naming);
    eventually(() -> assertThat(b.barred).containsOnly(new RunId(first.info.id(), 1)));
    eventually(() -> assertThat(again.barred).isEqualTo(b.barred));
    assertThat(again.failure).isNull();

    NodeInfo successor = new NodeInfo(first.info.id(), 99, seeds.get(2), "", 1);
    again.current.offer(naming.amend().runs(List.of(successor)).build());
    eventually(() -> assertThat(again.failure).hasMessageContaining("took over the id a"));
  }

  private static void awaitAlive(Run... runs) {
    List<Member> all = List.of(runs).stream().map(run -> new Member(run.info, ALIVE)).toList();
    eventually(
        () -> {
          for (Run run : runs) {
            assertThat(run.systems).isNotEmpty();
            assertThat(run.membership.members()).isEqualTo(all);
          }
        });
  }

  private static void eventually(ThrowingRunnable assertion) {
    Awaitility.await().atMost(PATIENCE).untilAsserted(assertion);
  }
}
