package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import redis.clients.jedis.Jedis;

/** A list of seeds makes one cluster, once. */
class FoundingIT {
  private final Cluster cluster = Cluster.onLoopback("founding", 3);

  @RegisterExtension final LogsOnFailure logs = new LogsOnFailure(() -> cluster);

  @AfterEach
  void close() {
    cluster.close();
  }

  @ParameterizedTest
  @CsvSource({"n3, n2, n1", "n1, n3, n2"})
  void seedsFoundOneClusterWhateverOrderTheyStartIn(String first, String second, String last) {
    for (String id : List.of(first, second)) {
      cluster.node(id).start();
      cluster.node(id).awaitListening();
    }
    Cluster.await("two seeds wait for the third")
        .during(Duration.ofSeconds(2))
        .until(() -> !cluster.node(first).isReady() && !cluster.node(second).isReady());

    cluster.node(last).start();
    cluster.awaitWhole();

    long expected = 0;
    for (ServerProcess node : cluster.nodes()) {
      try (Jedis jedis = node.connect()) {
        assertThat(jedis.incr("visits")).isEqualTo(++expected);
      }
    }
  }

  @Test
  void firstSeedThatRestartsOutOfReachFoundsNoSecondCluster() {
    ServerProcess first = cluster.node("n1");
    cluster.start();
    String key = cluster.keyOwnedBy(first, "founded");
    try (Jedis jedis = first.connect()) {
      jedis.set(key, "once");
    }

    first.kill();
    cluster.allBut(first).forEach(ServerProcess::pause);
    first.start();
    first.awaitListening();
    try (Jedis jedis = first.connect()) {
      assertThatThrownBy(() -> jedis.set(key, "twice")).hasMessageStartingWith("NOREPLICAS ");
    }
    Cluster.await("the seed waits for its cluster")
        .during(Duration.ofSeconds(3))
        .until(() -> !first.isReady());

    cluster.allBut(first).forEach(ServerProcess::resume);
    cluster.awaitWhole();
    try (Jedis jedis = first.connect()) {
      assertThat(jedis.get(key)).isEqualTo("once");
    }
  }
}
