package io.hypha.internal.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Ports;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.replication.Level;
import io.hypha.internal.ring.NodeId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Real nodes in one JVM, with unequal numbers of event loops. */
@Timeout(180)
class ClusterNodeTest {
  private static final String HOST = "127.0.0.1";
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final int RANGES = 16;
  private static final int KEYS = 400;

  private final List<Integer> ports =
      IntStream.range(0, 3).mapToObj(i -> Ports.freeClusterPort(HOST)).toList();
  private final List<Node> started = new ArrayList<>();

  @AfterEach
  void closeAll() {
    started.parallelStream().forEach(Node::close);
  }

  @Test
  void clusterKeepsEveryWriteThroughARollingRestart() {
    List<Node> nodes = new ArrayList<>(List.of(start(0), start(1), start(2)));
    nodes.forEach(node -> node.ready().toCompletableFuture().join());
    for (int i = 0; i < KEYS; i++) {
      bucket(nodes.get(i % 3)).put(key(i), key(-i), Lifetime.FOREVER, Condition.ALWAYS).join();
    }
    awaitHomeOwners(nodes);

    long increments = 0;
    for (int i = 0; i < nodes.size(); i++) {
      Node witness = nodes.get((i + 1) % 3);
      CompletableFuture<Void> closed =
          CompletableFuture.runAsync(nodes.get(i)::close, task -> new Thread(task).start());
      // A planned stop fails no request, so join() must not throw.
      while (!closed.isDone()) {
        bucket(witness).increment(counter(increments++ % 50), 1).join();
      }
      nodes.set(i, start(i));
      nodes.get(i).ready().toCompletableFuture().join();
    }

    awaitHomeOwners(nodes);
    for (Level level : Level.values()) {
      Keyspace bucket = bucket(nodes.get(0)).readingAt(level);
      for (int i = 0; i < KEYS; i++) {
        assertThat(bucket.get(key(i)).join().orElseThrow().value()).isEqualTo(key(-i));
      }
    }
    long sum = 0;
    for (int i = 0; i < 50; i++) {
      sum += bucket(nodes.get(1)).increment(counter(i), 0).join();
    }
    assertThat(sum).isEqualTo(increments);
    assertThat(nodes).allMatch(node -> node.stats().possibleLosses() == 0);
  }

  @Test
  void clusterGrowsFromOneNodeAndLosesItsFounderWithNoFailedRequest() {
    Node first = start(joining(0).set("buckets.default.min-replicas", "2"));
    first.ready().toCompletableFuture().join();
    assertThatThrownBy(() -> bucket(first).increment(counter(0), 1).join())
        .hasMessageContaining("min-replicas is 2; nothing was written");
    String seed = first.self().address().toString();
    Node second = start(joining(1).set("seeds", seed));
    second.ready().toCompletableFuture().join();
    for (int i = 0; i < KEYS; i++) {
      bucket(second).put(key(i), key(-i), Lifetime.FOREVER, Condition.ALWAYS).join();
    }

    Node third = start(joining(2).set("seeds", seed));
    long increments = countUntil(second, () -> third.stats().rangesOwned() > 0);
    awaitHomeOwners(List.of(first, second, third));
    third.operator().leave(first.self().id()).toCompletableFuture().join();
    increments += countUntil(second, first.dismissed().toCompletableFuture()::isDone);

    assertThat(first.stats().keys()).isZero();
    first.close();
    assertThat(bucket(third).increment(counter(0), 0).join()).isEqualTo(increments);
    Health health = third.operator().health().toCompletableFuture().join();
    assertThat(health.status()).isEqualTo(Health.Status.HEALTHY);
    assertThat(health.nodes()).extracting(Health.Share::keys).containsExactly(KEYS + 1L, KEYS + 1L);
    assertThat(second.operator().status().toCompletableFuture().join().orElseThrow().rebalance())
        .extracting(Rebalance::state, Rebalance::leaving)
        .containsExactly(Rebalance.State.COMPLETE, List.of(first.self().id()));
    assertThatThrownBy(() -> second.operator().cancel().toCompletableFuture().join())
        .hasMessageEndingWith("no rebalance is running");
  }

  @Test
  void expiredKeysAreFreedWithoutARead() {
    Node node = start(new SettingsLoader().set("cluster-port", "0"));
    for (int i = 0; i < KEYS; i++) {
      Lifetime lifetime = i == 0 ? Lifetime.FOREVER : Lifetime.ofMillis(200);
      bucket(node).put(key(i), new byte[1000], lifetime, Condition.ALWAYS).join();
    }

    await()
        .atMost(PATIENCE)
        .until(() -> node.stats().keys() == 1 && node.stats().memoryBytes() < 2000);
  }

  @Test
  void requestIsRefusedInTimeWhileTheClusterIsNotFounded() {
    Node alone = start(settings(0).set("request-timeout", "200ms"));

    assertThatThrownBy(() -> bucket(alone).increment(key(1), 1).join())
        .hasMessageContaining("has not found its cluster; nothing was written");
    assertThat(alone.ready().toCompletableFuture()).isNotDone();
  }

  @Test
  void nodeWithAnotherNumberOfRangesIsTurnedAway() {
    Node first = start(new SettingsLoader().set("cluster-port", "0").set("ranges", "4"));
    Node second =
        start(
            new SettingsLoader()
                .set("cluster-port", "0")
                .set("seeds", first.self().address().toString()));

    assertThatThrownBy(() -> second.ready().toCompletableFuture().join())
        .hasMessageContaining("set ranges to 4");
  }

  @Test
  void takenPortLeavesTheOtherPortFree() throws IOException {
    InetAddress host = InetAddress.getLoopbackAddress();
    try (ServerSocket taken = new ServerSocket(ports.get(0), 1, host)) {
      assertThatThrownBy(() -> start(0)).hasMessageContaining(Integer.toString(ports.get(0)));
    }

    try (ServerSocket link = new ServerSocket(ports.get(0) + Address.LINK_PORT_OFFSET, 1, host)) {
      assertThat(link.isBound()).isTrue();
    }
  }

  /** Every range is back with its first replica, and run there by a Sharding entity. */
  private static void awaitHomeOwners(List<Node> nodes) {
    for (Node node : nodes) {
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () -> {
                List<List<NodeId>> replicas = node.ring().orElseThrow().replicas();
                long own =
                    replicas.stream().filter(each -> each.get(0).equals(node.self().id())).count();
                assertThat(node.stats().rangesOwned()).isEqualTo(own);
                assertThat(node.stats().bucketActors()).isEqualTo(own);
                assertThat(node.stats().rangesCatchingUp()).isZero();
              });
    }
  }

  private Node start(int index) {
    return start(settings(index));
  }

  private Node start(SettingsLoader settings) {
    Node node =
        ClusterNode.start(
            settings.byDefault("request-timeout", "30s").byDefault("link-timeout", "5s").load());
    started.add(node);
    return node;
  }

  /** Increments one counter until a condition holds, and says how often. None may fail. */
  private static long countUntil(Node via, BooleanSupplier done) {
    long[] count = {0};
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(1))
        .until(
            () -> {
              assertThat(bucket(via).increment(counter(0), 1).join()).isPositive();
              count[0]++;
              return done.getAsBoolean();
            });
    return count[0];
  }

  private SettingsLoader joining(int index) {
    return settings(index).set("seeds", "").set("rebalance.debounce", "100ms");
  }

  private SettingsLoader settings(int index) {
    return new SettingsLoader()
        .set("cluster-port", ports.get(index).toString())
        .set(
            "seeds", ports.stream().map(port -> HOST + ":" + port).collect(Collectors.joining(",")))
        .set("ranges", Integer.toString(RANGES))
        .set("event-loops", Integer.toString(1 << index));
  }

  private static Keyspace bucket(Node node) {
    return node.commands().defaultBucket();
  }

  private static byte[] key(int number) {
    return ("key:" + number).getBytes(UTF_8);
  }

  private static byte[] counter(long number) {
    return ("counter:" + number).getBytes(UTF_8);
  }
}
