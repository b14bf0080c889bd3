package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import redis.clients.jedis.Jedis;

/** Partitions and bad links. Starting a cluster is slow, so each one goes through several. */
@Timeout(value = 6, unit = TimeUnit.MINUTES)
class PartitionIT extends NetworkScenario {
  private enum Length {
    SHORT,
    /** Past removal and {@code replace-after}. */
    LONG
  }

  private int splits;

  @Test
  void threeNodes() {
    startInNamespaces("partition-3", 3);
    ServerProcess n1 = cluster.node("n1");
    ServerProcess n2 = cluster.node("n2");
    ServerProcess n3 = cluster.node("n3");
    List<List<ServerProcess>> sides = List.of(List.of(n2, n3), List.of(n1));

    try (Jedis inside = n1.connect()) {
      split("2|1, shorter than removal", sides, inside, Length.SHORT);
      assertThat(total("hints_replayed")).isPositive();
      long dropped = total("hints_dropped");
      split("2|1, longer than removal and than hints last", sides, inside, Length.LONG);
      assertThat(total("hints_dropped")).isGreaterThan(dropped);
    }
    survive("the hint holder is killed", List.of(), () -> killHintHolder(n1, n2, n3));
    survive("a one-way link", List.of(), () -> oneWayLink(n1, n2));
    survive("a flapping link", List.of(), () -> flappingLink(n1, n3));
    assertThat(Rebalance.history(n1)).isEmpty();
  }

  @Test
  void fiveNodes() {
    startInNamespaces("partition-5", 5);
    List<ServerProcess> nodes = cluster.nodes();
    ServerProcess lone = nodes.get(4);
    List<List<ServerProcess>> sides =
        List.of(nodes.subList(0, 2), nodes.subList(2, 4), List.of(lone));

    try (Jedis inside = lone.connect()) {
      split("2|2|1, shorter than removal", sides, inside, Length.SHORT);
      split("2|2|1, longer than removal", sides, inside, Length.LONG);
      assertThat(Rebalance.history(lone)).isEmpty();

      sides = List.of(cluster.allBut(lone), List.of(lone));
      split("4|1, until the one is removed and replaced", sides, inside, Length.LONG);
    }
    survive("one bad link", List.of(), this::badLink);
  }

  /** The last side is a single node, to which {@code inside} is connected. */
  private void split(String name, List<List<ServerProcess>> sides, Jedis inside, Length length) {
    List<ServerProcess> first = sides.get(0);
    ServerProcess lone = sides.get(sides.size() - 1).get(0);
    String key = keyOn(List.of(first.get(0), first.get(1), lone));
    otherKeys.add(key);
    Workload.send(inside, "HYPHA.CONSISTENCY", "WRITE", "all");
    inside.set(key, "before");
    Workload.send(inside, "HYPHA.CONSISTENCY", "WRITE", "quorum");

    boolean majority = 2 * first.size() > cluster.nodes().size();

    survive(
        name,
        majority && length == Length.LONG ? List.of(lone) : List.of(),
        () -> {
          long began = System.nanoTime();
          sides.stream()
              .skip(1)
              .forEach(side -> cluster.partition(side.toArray(ServerProcess[]::new)));
          // Until it notices the partition, a node can only say that a write is in doubt.
          cluster.awaitState(lone, first.get(0), "suspect");
          cluster.awaitState(first.get(0), lone, "suspect");
          try (Jedis outside = first.get(0).connect()) {
            outside.set(key, "during");
          }
          assertThatThrownBy(() -> inside.set(key, "no")).hasMessageStartingWith("NOREPLICAS ");
          Workload.readAt(inside, "one");
          assertThat(inside.get(key)).isEqualTo("before");
          if (majority) {
            load.awaitProgress(first);
          }
          onEachSide(sides);
          if (length == Length.LONG) {
            Workload.readAt(inside, "quorum");
            assertThatThrownBy(() -> inside.get(key)).hasMessageStartingWith("NOREPLICAS ");
          }
          if (length == Length.LONG && majority) {
            awaitRemoval(first, lone);
          } else {
            Duration left = PAST_REMOVAL.minusNanos(System.nanoTime() - began);
            Cluster.hold(
                length == Length.LONG ? left : Duration.ZERO,
                () -> assertNobodyIsDead(cluster.nodes()));
          }
        });

    Workload.readAt(inside, "quorum");
    assertThat(inside.get(key)).isEqualTo("during");
  }

  /** With a node to spare, the majority also replaces it, and then lists it no more. */
  private void awaitRemoval(List<ServerProcess> majority, ServerProcess lone) {
    if (majority.size() < 3) {
      cluster.awaitState(majority.get(0), lone, "dead");
      return;
    }
    awaitRingOf(majority);
    Cluster.await(lone + " is forgotten").until(() -> !lists(majority.get(0), lone));
  }

  private static boolean lists(ServerProcess observer, ServerProcess node) {
    return observer.get("/cluster/members").findValuesAsText("id").contains(node.id());
  }

  private void killHintHolder(ServerProcess absent, ServerProcess holder, ServerProcess third) {
    cluster.partition(absent);
    cluster.awaitState(absent, holder, "suspect");
    cluster.awaitState(holder, absent, "suspect");
    onEachSide(List.of(List.of(holder, third), List.of(absent)));
    assertThat(holder.stat("hint_bytes")).isPositive();

    holder.kill();
    load.withdrawFrom(holder);
    cluster.heal();

    merged.verify(List.of(absent, third), COPIES - 1);
    holder.restart();
  }

  private void oneWayLink(ServerProcess from, ServerProcess to) {
    awaitRelay(from, to, () -> cluster.cutOneWay(from, to));
    int failures = load.failures();

    load.withdrawFrom(to);
    assertThat(to.stop()).as("exit of %s", to).isZero();
    to.restart();
    load.extendTo(List.of(to));
    cluster.awaitWhole();
    Cluster.await("every node reports health").untilAsserted(this::assertAllIsWell);

    cluster.heal();
    awaitDirect(from, to);
    load.awaitProgress(cluster.nodes());
    assertThat(load.failures()).as("requests failed since the relay took over").isEqualTo(failures);
  }

  /** It is up for longer than the first hold-down, and not as long as the second. */
  private void flappingLink(ServerProcess one, ServerProcess other) {
    long before = detours(one, other);
    for (int flap = 0; flap < 7; flap++) {
      cluster.cut(one, other);
      Cluster.hold(Duration.ofSeconds(3), () -> assertNobodyIsDead(cluster.nodes()));
      merged.writeThrough(flap % 2 == 0 ? one : other);
      cluster.heal();
      Cluster.hold(Duration.ofMillis(5_500), () -> assertNobodyIsDead(cluster.nodes()));
    }
    onEachSide(List.of(cluster.nodes()));
    assertThat(detours(one, other) - before).as("changes to a relay").isBetween(1L, 2L);
    awaitDirect(one, other);
  }

  /** The leader is one end, so that it is the leader who might take the other for absent. */
  private void badLink() {
    ServerProcess leader = cluster.leader();
    ServerProcess farEnd = cluster.allBut(leader).get(0);
    ServerProcess victim = cluster.allBut(leader).get(1);
    long earlier = Rebalance.history(leader).get(0).number();
    awaitRelay(leader, farEnd, () -> cluster.cut(leader, farEnd));

    List<ServerProcess> survivors = cluster.allBut(victim);
    victim.kill();
    load.withdrawFrom(victim);
    cluster.forget(victim);
    ServerProcess joiner = cluster.add();
    cluster.cut(leader, joiner);
    joiner.start();
    Cluster.await("the dead node is removed and replaced")
        .until(
            () -> {
              assertNobodyIsDead(survivors);
              return !lists(leader, victim);
            });
    awaitRingOf(cluster.nodes());
    assertThat(
            Rebalance.history(leader).stream()
                .filter(rebalance -> rebalance.number() > earlier)
                .flatMap(Rebalance::leaving))
        .containsOnly(victim.id());
    cluster.awaitWhole();
    load.extendTo(cluster.nodes());
    load.awaitProgress(cluster.nodes());
    Cluster.await("every node reports health").untilAsserted(this::assertAllIsWell);
  }

  private void awaitRelay(ServerProcess one, ServerProcess other, Runnable cut) {
    long before = detours(one, other);
    cut.run();
    Cluster.await(one + " reaches " + other + " through a relay")
        .until(() -> detours(one, other) > before);
    load.awaitProgress(cluster.nodes());
    Cluster.await("every node reports health").untilAsserted(this::assertAllIsWell);
    onEachSide(List.of(cluster.nodes()));
  }

  private void assertAllIsWell() {
    assertNobodyIsDead(cluster.nodes());
    cluster.nodes().forEach(NetworkScenario::assertHealthy);
  }

  private static void awaitDirect(ServerProcess one, ServerProcess other) {
    Cluster.await(one + " reaches " + other + " directly")
        .until(() -> one.timesLogged(other + " is reached directly") == detours(one, other));
  }

  private static long detours(ServerProcess one, ServerProcess other) {
    return one.timesLogged(other + " is reached through");
  }

  /** A new key whose replicas are these nodes. */
  private String keyOn(List<ServerProcess> replicas) {
    Ring ring = Ring.at(replicas.get(0));
    List<String> ids = replicas.stream().map(ServerProcess::id).toList();
    String prefix = "split" + ++splits + ":";
    return IntStream.range(0, 10_000)
        .mapToObj(n -> prefix + n)
        .filter(key -> ring.replicasOf(key).containsAll(ids))
        .findFirst()
        .orElseThrow(() -> new AssertionError("no range is on " + ids));
  }
}
