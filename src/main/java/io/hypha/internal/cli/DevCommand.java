package io.hypha.internal.cli;

import static java.util.stream.Collectors.joining;

import io.hypha.internal.link.Address;
import io.hypha.internal.node.Settings;
import io.hypha.internal.node.SettingsLoader;
import io.hypha.internal.server.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A real cluster in one JVM, which starts sooner than three would and can leave no orphan. */
@Command(
    name = "dev",
    description = {
      "Run a local cluster in one process, until Ctrl-C.",
      "The port options name the first node's ports; the other nodes count up from there."
    })
final class DevCommand implements Runnable {
  private static final int MAX_NODES = 9;
  private static final String SOURCE = "hypha dev, which counts up from the first node's";

  @Option(
      names = "--nodes",
      paramLabel = "N",
      description = "How many nodes, from 1 to " + MAX_NODES + ". Default: 3.")
  private int nodes = 3;

  @Mixin private final SettingsOptions options = new SettingsOptions();

  @Override
  public void run() {
    // Several nodes' news of each other would bury the greeting. logback.xml reads this.
    System.getProperties().putIfAbsent("hypha.log", "WARN");
    List<Settings> plan = plan();
    StopSignal stop = StopSignal.install();
    List<Server> servers = new ArrayList<>();
    try {
      System.out.println(nodes == 1 ? "Starting a node..." : "Starting " + nodes + " nodes...");
      plan.forEach(settings -> servers.add(Server.start(settings)));
      if (servers.stream().allMatch(server -> stop.awaitUnlessStopped(server.readyOrLeft()))) {
        System.out.print(greeting(servers));
        stop.awaitUnlessStopped(end(servers));
      }
    } finally {
      closeTogether(servers);
    }
    System.out.println("Stopped.");
  }

  /** Fails as soon as one node gives up. A node that leaves for good ends nothing but itself. */
  private static CompletableFuture<Void> end(List<Server> servers) {
    CompletableFuture<Void> end = new CompletableFuture<>();
    AtomicInteger running = new AtomicInteger(servers.size());
    for (Server server : servers) {
      var unused =
          server
              .node()
              .ended()
              .whenComplete(
                  (done, failure) -> {
                    if (failure != null) {
                      end.completeExceptionally(failure);
                    } else if (server.hasLeft()) {
                      System.out.println(server.node().self().id() + " has left the cluster.");
                      if (running.decrementAndGet() == 0) {
                        end.complete(null);
                      }
                    }
                  });
    }
    return end;
  }

  private List<Settings> plan() {
    if (nodes < 1 || nodes > MAX_NODES) {
      throw new WrongUsage("--nodes takes 1 to " + MAX_NODES + ", not " + nodes);
    }
    SettingsLoader loader = options.loader();
    Settings first = loader.load();
    if (first.id().isPresent() || !first.seeds().isEmpty() || first.clusterPort() == 0) {
      throw new WrongUsage(
          "hypha dev chooses its nodes' ids and seeds, and needs a cluster port other than 0;"
              + " to choose them yourself, use hypha server");
    }
    String seeds =
        IntStream.range(0, nodes)
            .mapToObj(i -> new Address(first.advertise(), first.clusterPort() + i).toString())
            .collect(joining(","));
    return IntStream.range(0, nodes)
        .mapToObj(
            i ->
                loader
                    .set("id", "node-" + (i + 1), SOURCE)
                    .set("seeds", seeds, SOURCE)
                    .set("cluster-port", String.valueOf(first.clusterPort() + i), SOURCE)
                    .set("resp-port", countUp(first.respPort(), i), SOURCE)
                    .set("http-port", countUp(first.httpPort(), i), SOURCE)
                    .load())
        .toList();
  }

  private static String countUp(OptionalInt first, int steps) {
    return first.isEmpty()
        ? "off"
        : String.valueOf(first.getAsInt() == 0 ? 0 : first.getAsInt() + steps);
  }

  private static String greeting(List<Server> servers) {
    String row = "  %-8s %-17s %-24s %s%n";
    StringBuilder text = new StringBuilder("\nHypha is ready.\n\n");
    text.append(row.formatted("node", "redis", "http", "cluster"));
    for (Server server : servers) {
      text.append(
          row.formatted(
              server.node().self().id(),
              server.resp().map(Address::toString).orElse("off"),
              url(server).orElse("off"),
              server.node().self().address()));
    }
    text.append("\nWrite through one node and read through another:\n\n");
    servers
        .get(0)
        .resp()
        .ifPresent(
            resp ->
                text.append(
                    "  redis-cli -h %s -p %d set greeting hello\n"
                        .formatted(resp.host(), resp.port())));
    url(servers.get(1 % servers.size()))
        .ifPresent(url -> text.append("  curl " + url + "/v1/buckets/default/keys/greeting\n"));
    url(servers.get(2 % servers.size()))
        .ifPresent(url -> text.append("  bin/hypha get greeting --url " + url + "\n"));
    return text.append("\nCtrl-C stops the cluster and discards its data.\n").toString();
  }

  private static Optional<String> url(Server server) {
    return server.http().map(address -> "http://" + address);
  }

  private static void closeTogether(List<Server> servers) {
    servers.stream()
        .map(
            server ->
                CompletableFuture.runAsync(
                    server::close, task -> new Thread(task, "hypha-stop").start()))
        .toList()
        .forEach(CompletableFuture::join);
  }
}
