package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;

/** The commands that steer a rebalance or give nodes up, and the settings that act for them. */
class OperatorIT extends Scenario {
  @Test
  void cancelKeepsTheOldRingUntilAManualStart() {
    start(Cluster.onLoopback("cancel", 3));
    List<ServerProcess> founders = cluster.nodes();
    ServerProcess desk = cluster.allBut(cluster.leader()).get(0);
    Ring before = Ring.at(desk);
    load = Workload.on(founders);

    ServerProcess joiner = cluster.add().set("transfer.throttle", "2KiB");
    joiner.start();
    Rebalance join = Rebalance.await(desk, "streaming");
    joiner.awaitListening();
    Cluster.await("the joiner has partial copies").until(() -> joiner.stat("keys") > 0);

    assertThat(desk.hypha("rebalance", "start").failed())
        .contains("rebalance " + join.number() + " is already running");
    desk.hypha("rebalance", "cancel").succeeded();
    assertThat(join.awaitEnd(desk).state()).isEqualTo("cancelled");
    Cluster.await("the joiner drops its copies")
        .until(() -> joiner.stat("keys") == 0 && joiner.stat("ranges_held") == 0);
    audit(founders);
    assertThat(Ring.at(desk)).isEqualTo(before);

    load.extendTo(founders);
    assertThat(joiner.stop()).as("exit of the joiner").isZero();
    joiner.set("transfer.throttle", "off").restart();
    cluster.awaitWhole();
    desk.hypha("rebalance", "start").succeeded();
    audit();
    assertThat(Rebalance.history(desk)).map(Rebalance::cause).containsExactly("manual", "join");
    load.assertNoRequestFailed();
  }

  @Test
  void nodeAbsentPastReplaceAfterIsReplaced() {
    start(Cluster.onLoopback("replace", 4, "replace-after=5s"));
    load = Workload.on(cluster.nodes());
    ServerProcess victim = cluster.leader();

    lose(List.of(victim));

    audit();
    assertThat(Rebalance.history(cluster.nodes().get(0)).get(0).leaving())
        .containsExactly(victim.id());
  }

  /** Some ranges keep just one replica, so the load writes to all. */
  @Test
  void rangesOfTwoDeadNodesAreCriticalUntilThoseAreRemoved() {
    start(Cluster.onLoopback("remove", 5, "replace-after=5s"));
    load = Workload.writingToAll(cluster.nodes());
    ServerProcess desk = cluster.node("n1");
    List<String> dead = List.of("n4", "n5");
    Ring before = Ring.at(desk);
    long stranded = before.replicas().stream().filter(ids -> ids.containsAll(dead)).count();
    String key =
        IntStream.range(0, 1000)
            .mapToObj(n -> "stranded" + n)
            .filter(each -> before.replicasOf(each).containsAll(dead))
            .findFirst()
            .orElseThrow();

    lose(dead.stream().map(cluster::node).toList());
    Cluster.await("the ranges with an intact majority are mended, and only those")
        .untilAsserted(
            () -> {
              assertThat(Ring.at(desk).replicas())
                  .filteredOn(ids -> ids.stream().anyMatch(dead::contains))
                  .hasSize((int) stranded);
              assertThat(health(desk).required("critical_ranges").asLong()).isEqualTo(stranded);
            });
    assertThat(desk.hypha("status").succeeded()).contains("critical");
    try (Jedis jedis = desk.connect()) {
      assertThatThrownBy(() -> jedis.set(key, "refused")).hasMessageStartingWith("NOREPLICAS ");
    }

    for (String id : dead) {
      assertThat(desk.hypha("node", "remove", id).succeeded())
          .contains("may be lost in " + stranded + " ranges");
    }
    audit();
  }

  /** The first death shows strict mode, and the second takes the majority. */
  @Test
  void recoverMakesTheLastOfThreeNodesTheCluster() {
    start(Cluster.onLoopback("recover", 3, "buckets.strict.min-replicas=3"));
    load = Workload.writingToAll(cluster.nodes());
    ServerProcess leader = cluster.leader();
    ServerProcess follower = cluster.allBut(leader).get(0);
    ServerProcess survivor = cluster.allBut(leader).get(1);
    otherKeys.addAll(List.of("strict", "lenient"));

    try (Jedis lenient = survivor.connect();
        Jedis strict = survivor.connect()) {
      Workload.send(strict, "HYPHA.BUCKET", "strict");
      strict.set("strict", "with three");
      lose(List.of(follower));
      cluster.awaitState(survivor, follower, "suspect");
      assertThatThrownBy(() -> strict.set("strict", "with two"))
          .hasMessageStartingWith("NOREPLICAS ");
      assertThat(strict.get("strict")).isEqualTo("with three");
      lenient.set("lenient", "with two");
      assertThat(survivor.hypha("cluster", "recover", "--yes").failed())
          .contains("the control log works");

      lose(List.of(leader));
      Cluster.await("the control log has no leader")
          .until(() -> survivor.get("/cluster/status").at("/control/leader").isNull());
      assertThat(survivor.hypha("cluster", "recover", "--yes").succeeded())
          .contains("may be lost in 256 ranges", "The cluster is now " + survivor.id());
      load.awaitProgress(cluster.nodes());
      assertThatThrownBy(() -> strict.set("strict", "with one"))
          .hasMessageStartingWith("NOREPLICAS ");

      cluster.join(2);
      audit();
      assertThat(strict.setGet("strict", "with three again")).isEqualTo("with three");
    }
  }

  /** Kills nodes for good, in the midst of their clients' commands. */
  private void lose(List<ServerProcess> victims) {
    victims.forEach(ServerProcess::kill);
    victims.forEach(load::withdrawFrom);
    victims.forEach(cluster::forget);
  }
}
