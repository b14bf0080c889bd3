package io.hypha.multijvm;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.Map;

/**
 * Runs faults of the network one after another on one cluster, each with its own load and audit.
 */
abstract class NetworkScenario extends Scenario {
  static final Duration REPLACE_AFTER = Duration.ofSeconds(15);

  /** From a cut: suspicion, the majority's patience, and the turns of the first few nodes. */
  static final Duration PAST_REMOVAL = Duration.ofSeconds(30);

  final MergedBucket merged = new MergedBucket();

  /** A fault that lasts past removal also outlasts hints and tombstones. */
  void startInNamespaces(String name, int size) {
    start(
        Cluster.inNamespaces(
            name,
            size,
            "replace-after=" + REPLACE_AFTER.toSeconds() + "s",
            "hints.lifetime=15s",
            "tombstone-lifetime=2s",
            "repair.interval=8s",
            MergedBucket.SETTING));
    merged.writeThrough(cluster.nodes().get(0));
    merged.verify(cluster.nodes(), COPIES);
  }

  /**
   * Makes a fault under load, heals it, and shows that the cluster mends by itself.
   *
   * @param removed the nodes that must rejoin afterwards; no other may
   */
  void survive(String name, List<ServerProcess> removed, Runnable fault) {
    Map<ServerProcess, Long> rejoins =
        cluster.nodes().stream().collect(toMap(node -> node, NetworkScenario::rejoins));
    cluster.nodes().forEach(node -> node.note(name));
    load = Workload.gentlyOn(cluster.nodes());
    long began = System.nanoTime();
    fault.run();

    cluster.heal();
    long healed = System.nanoTime();
    cluster.awaitWhole();
    for (ServerProcess node : cluster.nodes()) {
      Cluster.await(node + " reports health").untilAsserted(() -> assertHealthy(node));
    }
    System.out.printf(
        "%s: lasted %.1f s, and all were alive and healthy %.1f s later%n",
        name, (healed - began) / 1e9, (System.nanoTime() - healed) / 1e9);

    awaitRingOf(cluster.nodes());
    merged.verify(cluster.nodes(), COPIES);
    merged.updateIn(otherKeys);
    List<String> keys = audit(cluster.nodes());
    Cluster.await("the copies of default are identical")
        .untilAsserted(() -> Digests.assertIdentical(cluster.nodes(), "default", COPIES));
    otherKeys.clear();
    otherKeys.addAll(keys);
    assertThat(rejoins.keySet())
        .filteredOn(node -> rejoins(node) > rejoins.get(node))
        .as("the nodes that rejoined")
        .containsExactlyInAnyOrderElementsOf(removed);
  }

  /** Runs once in each fault, with the groups of nodes that still reach one another. */
  void onEachSide(List<List<ServerProcess>> sides) {
    for (List<ServerProcess> side : sides) {
      for (ServerProcess observer : side) {
        side.forEach(node -> cluster.awaitState(observer, node, "alive"));
      }
      side.forEach(merged::writeThrough);
    }
  }

  /** A figure of {@code /stats}, over all nodes. */
  long total(String stat) {
    return cluster.nodes().stream().mapToLong(node -> node.stat(stat)).sum();
  }

  void assertNobodyIsDead(List<ServerProcess> nodes) {
    for (ServerProcess observer : nodes) {
      for (var member : observer.get("/cluster/members").required("members")) {
        if (nodes.stream().anyMatch(node -> node.id().equals(member.required("id").asText()))) {
          assertThat(member.required("state").asText())
              .as("%s, as %s sees it", member, observer)
              .isNotEqualTo("dead");
        }
      }
    }
  }

  private static long rejoins(ServerProcess node) {
    return node.timesLogged("is rejoining");
  }

  static void assertHealthy(ServerProcess observer) {
    var health = health(observer);
    assertThat(health.required("status").asText())
        .as("%s reports %s", observer, health)
        .isEqualTo("healthy");
  }
}
