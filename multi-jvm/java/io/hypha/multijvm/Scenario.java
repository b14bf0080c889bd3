package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A test that changes a cluster of its own under load, and ends with {@link #audit}. */
@Tag("system")
abstract class Scenario {
  static final int COPIES = 3;

  Cluster cluster;
  Workload load;

  /** The keys that the test has written beside the workload's, in any bucket. */
  final List<String> otherKeys = new ArrayList<>();

  @RegisterExtension final LogsOnFailure logs = new LogsOnFailure(() -> cluster);

  @AfterEach
  void close() {
    try {
      if (load != null) {
        load.close();
      }
    } finally {
      if (cluster != null) {
        cluster.close();
      }
    }
  }

  void start(Cluster founders) {
    cluster = founders;
    cluster.start();
  }

  /** Waits until no rebalance runs and every node has the same ring, made of just these nodes. */
  Ring awaitRingOf(List<ServerProcess> nodes) {
    List<String> ids = nodes.stream().map(ServerProcess::id).toList();
    nodes.forEach(ServerProcess::awaitReady);
    Cluster.await("the ring settles on " + ids)
        .pollInterval(Duration.ofMillis(250))
        .untilAsserted(
            () -> {
              Ring ring = Ring.at(nodes.get(0));
              assertThat(ring.nodes()).containsExactlyInAnyOrderElementsOf(ids);
              assertThat(ring.moving()).as("some range is moving").isFalse();
              assertThat(ring.replicas())
                  .allSatisfy(
                      replicas ->
                          assertThat(replicas)
                              .hasSize(Math.min(COPIES, ids.size()))
                              .doesNotHaveDuplicates());
              for (ServerProcess node : nodes) {
                assertThat(Ring.at(node)).as("the ring of %s", node).isEqualTo(ring);
                assertThat(Rebalance.running(node)).as("the rebalance of %s", node).isEmpty();
              }
            });
    return Ring.at(nodes.get(0));
  }

  void audit() {
    audit(cluster.nodes());
  }

  /**
   * Shows that every node serves, and stops the load. Then nothing may be lost, the counters must
   * be exact, and each key must be on the three nodes that the ring names and on no other.
   *
   * @return every key that exists
   */
  List<String> audit(List<ServerProcess> nodes) {
    Ring ring = awaitRingOf(nodes);
    load.extendTo(nodes);
    load.awaitProgress(nodes);
    List<String> keys = new ArrayList<>(load.verify(nodes));
    keys.addAll(otherKeys);
    Cluster.await("each of " + keys.size() + " keys has three copies")
        .untilAsserted(
            () -> {
              assertThat(nodes.stream().mapToLong(node -> node.stat("keys")).sum())
                  .as("copies in all")
                  .isEqualTo((long) COPIES * keys.size());
              for (ServerProcess node : nodes) {
                assertHoldsItsShare(node, ring, keys);
                assertReportsHealth(node, keys.size());
              }
            });
    return keys;
  }

  /** Returns once the cluster has taken the request, which is safe to repeat. */
  void askToLeave(ServerProcess leaver) {
    cluster.forget(leaver);
    Cluster.await(leaver + " is leaving")
        .until(() -> leaver.tryPost("/cluster/members/" + leaver.id() + "/leave"));
  }

  static JsonNode health(ServerProcess observer) {
    return observer.get("/health/replication");
  }

  private static void assertHoldsItsShare(ServerProcess node, Ring ring, List<String> keys) {
    assertThat(node.stat("ranges_held")).as("ranges on %s", node).isEqualTo(ring.rangesOf(node));
    assertThat(node.stat("keys"))
        .as("keys on %s", node)
        .isEqualTo(keys.stream().filter(key -> ring.replicasOf(key).contains(node.id())).count());
  }

  private static void assertReportsHealth(ServerProcess node, int keys) {
    JsonNode health = health(node);
    assertThat(
            List.of(
                "status", "total_keys", "under_replicated", "over_replicated", "target_replicas"))
        .map(field -> health.required(field).asText())
        .as("%s reports %s", node, health)
        .containsExactly("healthy", "" + keys, "0", "0", "" + COPIES);
  }
}
