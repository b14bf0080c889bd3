package io.hypha.multijvm;

import static io.hypha.multijvm.Ledger.Outcome.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

@Tag("system")
class PartitionIT {
  private final Cluster cluster = Cluster.inNamespaces("partition", 3);

  @RegisterExtension final LogsOnFailure logs = new LogsOnFailure(() -> cluster);

  @AfterEach
  void close() {
    cluster.close();
  }

  /** The partition lasts until the majority has removed the minority, which must then rejoin. */
  @Test
  void majorityCarriesOnMinorityRefusesAndTheHealLosesNothing() {
    cluster.start();
    ServerProcess minority = cluster.node("n1");
    ServerProcess majority = cluster.node("n2");
    String key = cluster.keyOwnedBy(minority, "split");

    try (Workload load = Workload.on(cluster.nodes());
        Jedis inside = minority.connect();
        Jedis outside = majority.connect()) {
      inside.set(key, "before");

      cluster.partition(minority);
      load.awaitProgress(cluster.allBut(minority));
      outside.set(key, "during");

      // Until it notices the partition, the minority can only say that a write is in doubt.
      Cluster.await("the minority refuses writes").until(() -> load.ledger().total(REFUSED) > 0);
      assertThatThrownBy(() -> inside.set(key, "refused")).hasMessageStartingWith("NOREPLICAS ");
      Workload.readAt(inside, "one");
      assertThat(inside.get(key)).isEqualTo("before");
      Workload.readAt(inside, "quorum");
      assertThatThrownBy(() -> inside.get(key)).hasMessageStartingWith("NOREPLICAS ");
      cluster.awaitState(majority, minority, "dead");

      cluster.heal();
      load.awaitProgress(cluster.nodes());
      cluster.awaitWhole();
      assertThat(inside.get(key)).isEqualTo("during");
      load.verify(cluster.nodes());
    }
  }
}
