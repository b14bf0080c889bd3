package io.hypha.bench;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.FormatMethod;
import com.google.errorprone.annotations.FormatString;
import io.hypha.bench.Walk.Command;
import io.hypha.multijvm.Cluster;
import io.hypha.multijvm.Digests;
import io.hypha.multijvm.ServerProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import redis.clients.jedis.Jedis;

/**
 * The benchmark of repair and of idling, on three nodes: first with a consistent bucket, then an
 * available one.
 */
final class RepairBench {
  private static final int DIFFERENCES = 100;
  private static final int OUTAGES = 3;
  private static final int IDLE_STRETCHES = 5;

  /** A key and its value, as a client sends them. */
  private static final int ENTRY_BYTES =
      new KeySpace("key:").name(0).length() + KeySpace.VALUE_BYTES;

  private record Outage(long bytes, long keys, double seconds) {}

  private final RepairOptions options;
  private final Report report;
  private final Run run;

  /** The cells of each row, a column for each mode. */
  private final Map<String, List<String>> rows = new LinkedHashMap<>();

  private Cluster cluster;
  private int writes;

  RepairBench(RepairOptions options) throws IOException {
    this.options = options;
    report = new Report(options.smoke, options.hyphaFlags);
    run = new Run(report);
  }

  int run() throws IOException, InterruptedException {
    return run.carryOut(this::measureAll);
  }

  private void measureAll() throws InterruptedException {
    report.line("- %s", HyphaDeployment.builtVersion());
    try {
      measure("consistent");
      measure("available");
    } finally {
      report.line(
          "\n## Repair\n\n%,d keys with values of %d bytes, on three nodes.\n",
          options.keys(), KeySpace.VALUE_BYTES);
      report.line("| | `consistent` | `available` |\n|---|--:|--:|");
      rows.forEach((name, cells) -> report.line("| %s | %s |", name, String.join(" | ", cells)));
    }
  }

  private void measure(String mode) throws InterruptedException {
    List<String> flags =
        Stream.concat(Deployment.HEAP_AND_GC.stream(), options.hyphaFlags.stream()).toList();
    try (Cluster started = Cluster.onLoopback(run.directory, Deployment.NODES, flags)) {
      cluster = started;
      run.begin("filling " + mode);
      // Without hints, what a replica has missed is left to repair.
      cluster
          .nodes()
          .forEach(node -> node.set("buckets.default.mode", mode).set("hints.lifetime", "0s"));
      cluster.start();
      for (int keys : List.of(options.keys() / 100, options.keys())) {
        new Dataset(entrance().respAddress(), keys, KeySpace.VALUE_BYTES).visitAll(Command.SET);
        awaitIdentical();
        add(
            Report.format("One comparison that finds nothing, at %,d keys", keys),
            "%d bytes",
            bytesPerComparison());
      }
      run.begin("idling " + mode);
      measureIdling();
      run.begin("repairing " + mode);
      measureRepairs();
    }
  }

  private long bytesPerComparison() {
    long bytes = total("repair_bytes_sent");
    long comparisons = total("repair_comparisons");
    entrance().hypha("repair").succeeded();
    return Math.round(
        (double) (total("repair_bytes_sent") - bytes)
            / (double) (total("repair_comparisons") - comparisons));
  }

  /**
   * A JVM goes on compiling the paths of idling for minutes, so the last stretch is the one that is
   * judged.
   */
  private void measureIdling() throws InterruptedException {
    long bytes = total("repair_bytes_sent");
    List<Double> shares = new ArrayList<>();
    while (shares.size() < IDLE_STRETCHES) {
      shares.add(busiestShare());
    }
    double last = shares.get(IDLE_STRETCHES - 1);
    add(
        "Idle: the busiest node's share of a core, stretch by stretch",
        "%s (5%%: %s)",
        shares.stream().map(share -> Report.format("%.1f%%", 100 * share)).collect(joining(", ")),
        verdict(last < 0.05));
    add(
        "Idle: repair traffic of all nodes",
        "%.1f kB/s",
        (double) (total("repair_bytes_sent") - bytes)
            / (double) options.idle().multipliedBy(IDLE_STRETCHES).toMillis());
  }

  private double busiestShare() throws InterruptedException {
    List<Duration> before = cpu();
    long began = System.nanoTime();
    Thread.sleep(options.idle().toMillis());
    List<Duration> after = cpu();
    long busiest =
        IntStream.range(0, after.size())
            .mapToLong(i -> after.get(i).minus(before.get(i)).toNanos())
            .max()
            .orElseThrow();
    return (double) busiest / (double) (System.nanoTime() - began);
  }

  private void measureRepairs() {
    List<Outage> outages = Stream.generate(() -> outage("suspect")).limit(OUTAGES).toList();
    Outage worst = Collections.max(outages, Comparator.comparingLong(Outage::bytes));
    double share = (double) worst.bytes() / ((double) options.keys() * ENTRY_BYTES);
    add("Repair of " + DIFFERENCES + " differences: bytes, at most", "%,d", worst.bytes());
    add(
        "Those bytes, to one copy of the data",
        "%.2f%% (1%%: %s)",
        100 * share,
        verdict(share < 0.01));
    add("Keys moved", "%d", worst.keys());
    Spread seconds = Spread.of(outages.stream().map(Outage::seconds).toList());
    add(
        "From the heal to healthy",
        "%.1f s (%.1f to %.1f)",
        seconds.median(),
        seconds.least(),
        seconds.most());
    add("The same, after the node was removed", "%.1f s", outage("dead").seconds());
  }

  /** Stops a node, writes past it, and lets it go on once the others see it in a state. */
  private Outage outage(String state) {
    ServerProcess absent = cluster.node("n3");
    long bytes = total("repair_bytes_sent");
    long keys = total("repair_keys");
    absent.pause();
    cluster.awaitState(entrance(), absent, "suspect");
    try (Jedis client = entrance().connect()) {
      KeySpace space = new KeySpace("key:");
      for (int i = 0; i < DIFFERENCES; i++) {
        client.set(
            space.name(i * (options.keys() / DIFFERENCES)),
            Report.format("%0" + KeySpace.VALUE_BYTES + "d", ++writes));
      }
    }
    Cluster.await("the hints are dropped")
        .until(
            () -> cluster.allBut(absent).stream().allMatch(node -> node.stat("hint_bytes") == 0));
    cluster.awaitState(entrance(), absent, state);

    absent.resume();
    long healed = System.nanoTime();
    Cluster.await("the cluster is healthy")
        .until(
            () -> entrance().get("/health/replication").path("status").asText().equals("healthy"));
    double seconds = (double) (System.nanoTime() - healed) / 1e9;
    Digests.assertIdentical(cluster.nodes(), "default", Deployment.NODES);

    // The ranges go back to their first owner, and that compares once more.
    cluster.awaitWhole();
    Cluster.await("the ranges are handed back")
        .until(
            () ->
                absent.stat("ranges_owned") >= absent.stat("ranges_held") / Deployment.NODES
                    && total("ranges_repairing") == 0);
    return new Outage(total("repair_bytes_sent") - bytes, total("repair_keys") - keys, seconds);
  }

  private void awaitIdentical() {
    Cluster.await("the copies are identical")
        .untilAsserted(() -> Digests.assertIdentical(cluster.nodes(), "default", Deployment.NODES));
  }

  private List<Duration> cpu() {
    return cluster.nodes().stream().map(node -> Deployment.cpuOf(node.handle())).toList();
  }

  private long total(String stat) {
    return cluster.nodes().stream().mapToLong(node -> node.stat(stat)).sum();
  }

  private ServerProcess entrance() {
    return cluster.node("n1");
  }

  @FormatMethod
  private void add(String row, @FormatString String pattern, Object... values) {
    rows.computeIfAbsent(row, name -> new ArrayList<>()).add(Report.format(pattern, values));
  }

  private static String verdict(boolean met) {
    return met ? "met" : "**missed**";
  }
}
