package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;

/** Nodes come back empty under their ids, and take their old places with no operator. */
class RestartIT extends Scenario {
  /** The second node returns on other ports, so the third starts with a seed that is stale. */
  @Test
  void rollingRestartNeedsOnlyReadiness() {
    start(Cluster.onLoopback("rolling", 3));
    Ring before = Ring.at(cluster.node("n1"));
    load = Workload.on(cluster.nodes());

    for (ServerProcess node : cluster.nodes()) {
      load.withdrawFrom(node);
      assertThat(node.stop()).as("exit of %s", node).isZero();
      if (node.id().equals("n2")) {
        node.moveToOtherPorts();
      }
      node.restart();
      load.extendTo(List.of(node));
    }

    audit();
    load.assertNoRequestFailed();
    for (ServerProcess node : cluster.nodes()) {
      assertThat(Ring.at(node)).isEqualTo(before);
      assertThat(Rebalance.history(node)).isEmpty();
      assertThat(node.stat("possible_losses")).isZero();
    }
  }

  /** A write at QUORUM might have been on the two dead nodes alone, so the load writes to all. */
  @Test
  void dataAndControlLogRecoverWhenTwoOfThreeAreKilled() {
    start(Cluster.onLoopback("two-of-three", 3));
    load = Workload.writingToAll(cluster.nodes());
    ServerProcess survivor = cluster.allBut(cluster.leader()).get(1);

    cluster.allBut(survivor).forEach(ServerProcess::kill);
    assertThat(health(survivor).required("status").asText()).isEqualTo("critical");
    cluster.start();
    audit();

    assertThat(cluster.nodes().stream().mapToLong(node -> node.stat("possible_losses")).sum())
        .as("takeovers that reported a possible loss")
        .isGreaterThanOrEqualTo(Ring.at(survivor).replicas().size());
    assertThat(cluster.nodes())
        .anySatisfy(node -> assertThat(node.log()).content().contains("may have been lost"));

    // A rebalance takes several commits, so it shows that the control log works.
    survivor.hypha("rebalance", "start").succeeded();
    Cluster.await("every node votes in the control log")
        .until(() -> survivor.get("/cluster/status").at("/control/voters").size() == 3);
  }

  @Test
  void firstSeedOfAGrownClusterFoundsNoSecondWhileCutOff() {
    start(Cluster.inNamespaces("first-seed", 3));
    load = Workload.on(cluster.nodes());
    cluster.join(2);
    Ring before = awaitRingOf(cluster.nodes());
    load.extendTo(cluster.nodes());
    ServerProcess first = cluster.node("n1");

    cluster.partition(first);
    first.kill();
    first.start();
    first.awaitListening();
    Cluster.await("the seed waits for its cluster")
        .during(Duration.ofSeconds(10))
        .failFast("it has founded a cluster", first::isReady)
        .until(first::isRunning);
    try (Jedis jedis = first.connect()) {
      assertThatThrownBy(() -> jedis.set("founded", "twice")).hasMessageStartingWith("NOREPLICAS ");
    }
    load.awaitProgress(cluster.allBut(first));

    cluster.heal();
    audit();
    assertThat(Ring.at(first)).isEqualTo(before);
  }
}
