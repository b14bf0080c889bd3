package io.hypha.internal.replication.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.merge.Siblings;
import io.hypha.internal.replication.HealingPolicy;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.TransferPolicy;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A simulated cluster to which nothing happens but what a test does. */
final class Story {
  static final RangeId RANGE = new RangeId(0);
  static final long PATIENCE = 120_000;
  static final TransferPolicy TRANSFERS =
      new TransferPolicy(1_000, 1 << 16, Duration.ofSeconds(1), 4, 0, true, true);

  final World world = new World(1, Boolean.getBoolean("trace"));
  final SimulatedCluster cluster;

  /** The settings of a story's nodes, as they are written. */
  static final class Settings {
    long hintBytes = 1 << 20;
    long hintBytesPerPeer = 1 << 20;
    Duration hintLifetime = Duration.ofHours(1);
    long replayRate = 1 << 20;
    Duration repairInterval = Duration.ofSeconds(1);
    long repairRate;
    Duration tombstoneLifetime = Duration.ofHours(1);

    long tombstoneBytes = 1 << 20;

    /** So wide that each node goes by its own clock. */
    Duration maxClockSkew = Duration.ofDays(365);

    TransferPolicy transfers = TRANSFERS;
  }

  /** Range 0 is on the first nodes, in their order. */
  Story(int nodes, int replicas, int ranges, Consumer<Settings> change) {
    Settings set = new Settings();
    change.accept(set);
    HealingPolicy healing =
        new HealingPolicy(
            set.hintBytes,
            set.hintBytesPerPeer,
            set.hintLifetime,
            set.replayRate,
            set.repairInterval,
            set.repairRate,
            set.tombstoneLifetime,
            set.tombstoneBytes,
            set.maxClockSkew);
    cluster =
        new SimulatedCluster(
            world, Scenario.still(nodes, replicas, ranges, healing, set.transfers));
    await(cluster::isHealed);
  }

  NodeRun node(int index) {
    return cluster.nodes().get(index);
  }

  void await(BooleanSupplier condition) {
    assertThat(world.runUntil(condition, PATIENCE)).isTrue();
  }

  /** Cuts these nodes off from the others, and waits until all have noticed. */
  void cutOff(Integer... side) {
    List<NodeRun> inside = Stream.of(side).map(this::node).toList();
    for (NodeRun one : inside) {
      cluster.nodes().stream()
          .filter(other -> !inside.contains(other))
          .forEach(other -> cut(one, other));
    }
    world.runFor(1_000);
  }

  void cut(NodeRun one, NodeRun other) {
    cluster.network().block(one.id, other.id);
    cluster.network().block(other.id, one.id);
    cluster.network().reset(one.id, other.id, 0);
  }

  void heal() {
    cluster.network().heal();
    world.runFor(1_000);
  }

  void follow(UnaryOperator<Chart> change) {
    Charter committed = cluster.control().committed();
    Charter next = committed.amend().chart(change.apply(committed.chart())).build();
    cluster.control().commit(cluster.living().get(0), next);
    cluster.living().forEach(node -> node.learn(next));
  }

  Exchange send(int via, BucketId bucket, RangeId range, KeyOperation operation, Level level) {
    Exchange exchange = new Exchange(world, node(via), bucket, range, operation, level);
    await(exchange::isAnswered);
    return exchange;
  }

  /** Runs an operation on range 0 at QUORUM, which must succeed. */
  Exchange run(int via, BucketId bucket, KeyOperation operation) {
    Exchange exchange = send(via, bucket, RANGE, operation, Level.QUORUM);
    assertThat(exchange.succeeded()).as("%s", exchange).isTrue();
    return exchange;
  }

  Exchange put(int via, BucketId bucket, String key, String value) {
    return run(via, bucket, new Put(Exchange.bytes(key), Exchange.bytes(value), Lifetime.FOREVER));
  }

  /** Writes {@code key-0} and so on to range 0, many at a time. */
  void fill(int via, BucketId bucket, int count, String value) {
    for (int i = 0; i < count; i++) {
      Put put = new Put(Exchange.bytes("key-" + i), Exchange.bytes(value), Lifetime.FOREVER);
      if (i % 200 == 199 || i == count - 1) {
        run(via, bucket, put);
      } else {
        new Exchange(world, node(via), bucket, RANGE, put, Level.QUORUM);
      }
    }
  }

  Store store(int node, BucketId bucket) {
    return node(node).ranges.storeOf(RANGE, bucket);
  }

  /** The live values in a node's own copy, the latest first. Looking repairs nothing. */
  List<String> values(int node, BucketId bucket, String key) {
    return Siblings.of(store(node, bucket).get(Exchange.bytes(key))).stream()
        .filter(sibling -> !sibling.isTombstone())
        .map(sibling -> Exchange.text(sibling.value()))
        .toList();
  }

  void awaitAgreement(BucketId bucket) {
    await(() -> cluster.isHealed() && cluster.agreesOn(RANGE, bucket));
  }
}
