package io.hypha.bench;

import static io.hypha.bench.GrowingCluster.COPIES;
import static io.hypha.bench.GrowingCluster.FOUNDERS;
import static io.hypha.bench.GrowingCluster.JOINER;

import io.hypha.bench.GrowingCluster.Stage;
import io.hypha.bench.Timeline.Window;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;

/** Measures joins to one cluster that holds one set of keys. */
final class Joins {
  static final int KEY_BYTES = 13;
  static final int VALUE_BYTES = 1024;
  private static final Duration POLL = Duration.ofMillis(100);

  /** The entries that went from node to node, of a cluster with so many keys. */
  record Traffic(int keys, long entriesMoved) {
    long bytes() {
      return entriesMoved * (KEY_BYTES + VALUE_BYTES);
    }

    /** The joiner's fair share of all copies. */
    long leastBytes() {
      return (long) keys * COPIES * (KEY_BYTES + VALUE_BYTES) / (FOUNDERS + 1);
    }
  }

  /** A join that nothing but the load disturbed, and the entries that the joiner ended with. */
  record Timed(
      JoinClock clock,
      Traffic traffic,
      long joinerEntries,
      Window usual,
      Window startUp,
      Window move) {}

  private final GrowingCluster cluster;
  private final Dataset dataset;
  private final int keys;
  private final RebalanceOptions options;

  Joins(GrowingCluster cluster, Dataset dataset, int keys, RebalanceOptions options) {
    this.cluster = cluster;
    this.dataset = dataset;
    this.keys = keys;
    this.options = options;
  }

  static List<LiveHeap> heapsOfFounders(GrowingCluster cluster) {
    return IntStream.range(0, FOUNDERS).mapToObj(node -> heapOf(cluster, node)).toList();
  }

  Timed time() throws InterruptedException, ExecutionException {
    awaitRest();
    long movedBefore = cluster.entriesMoved();
    // This JVM's garbage from filling the cluster must not pause the clients.
    System.gc();
    Timeline timeline;
    JoinClock clock;
    try (SteadyLoad load = dataset.runSteadily(options.rate)) {
      // The first half lets the cluster get over the load before, and is not counted.
      long launchAt = System.nanoTime() + 2 * options.usual().toNanos();
      while (System.nanoTime() - launchAt < 0) {
        Stage unused = poll(System.nanoTime());
        Thread.sleep(POLL.toMillis());
      }
      clock = new JoinClock(System.nanoTime());
      cluster.launchJoiner();
      while (!clock.isDone()) {
        Thread.sleep(POLL.toMillis());
        long asked = System.nanoTime();
        clock.saw(poll(clock.launchedAt()), asked, System.nanoTime());
      }
      timeline = load.stop();
    }
    awaitRest();
    return new Timed(
        clock,
        new Traffic(keys, cluster.entriesMoved() - movedBefore),
        cluster.entriesHeld(JOINER),
        timeline.between(clock.launchedAt() - options.usual().toNanos(), clock.launchedAt()),
        timeline.between(clock.launchedAt(), clock.movingAt()),
        timeline.between(clock.movingAt(), clock.doneAt()));
  }

  /** A join whose nodes are collected again and again: the joiner, and each founder in turn. */
  ExtraHeap.Peak weigh(List<LiveHeap> empty) throws InterruptedException, ExecutionException {
    awaitRest();
    try (SteadyLoad load = dataset.runSteadily(options.rate)) {
      ExtraHeap extra = new ExtraHeap(empty, heapsOfFounders(cluster));
      long launched = System.nanoTime();
      cluster.launchJoiner();
      int samples = 0;
      for (Stage stage = poll(launched); stage != Stage.DONE; stage = poll(launched)) {
        if (stage == Stage.MOVING) {
          int node = samples % 2 == 0 ? JOINER : samples / 2 % FOUNDERS;
          extra.add(node, heapOf(cluster, node));
          samples++;
        } else {
          Thread.sleep(POLL.toMillis());
        }
      }
      awaitRest();
      List<LiveHeap> after = heapsOfFounders(cluster);
      IntStream.range(0, FOUNDERS).forEach(node -> extra.add(node, after.get(node)));
      ExtraHeap.Peak peak = extra.peak(heapOf(cluster, JOINER), samples);
      load.stop();
      return peak;
    }
  }

  private void awaitRest() {
    cluster.await(
        "the cluster is safe, with exactly " + COPIES + " copies of each of " + keys + " keys",
        () -> cluster.isSafe() && entriesHeld() == (long) COPIES * keys);
  }

  private long entriesHeld() {
    return IntStream.range(0, cluster.processes().size()).mapToLong(cluster::entriesHeld).sum();
  }

  private Stage poll(long since) {
    if (cluster.hasLostProcess()) {
      throw new RunFailure("a node's process has ended");
    }
    if (System.nanoTime() - since > GrowingCluster.PATIENCE.toNanos()) {
      throw new RunFailure("the join took over " + GrowingCluster.PATIENCE.toSeconds() + " s");
    }
    return cluster.stage();
  }

  private static LiveHeap heapOf(GrowingCluster cluster, int node) {
    return LiveHeap.of(cluster.processes().get(node), () -> cluster.entriesInMemory(node));
  }
}
