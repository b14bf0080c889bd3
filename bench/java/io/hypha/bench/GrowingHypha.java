package io.hypha.bench;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.multijvm.ServerProcess;
import io.hypha.multijvm.ServerProcess.Endpoints;
import io.hypha.multijvm.Shell;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** {@code hypha server} processes, watched through their HTTP ports. */
final class GrowingHypha implements GrowingCluster {
  private static final String JAR = Path.of("target", "hypha-server.jar").toString();

  private final Path logs;
  private final List<Endpoints> founders =
      Stream.generate(Endpoints::onLoopback).limit(FOUNDERS).toList();
  private final List<String> command = new ArrayList<>();
  private final List<ServerProcess> nodes = new ArrayList<>();
  private int launched;

  GrowingHypha(Path logs, List<String> jvmFlags, List<String> settings) {
    this.logs = logs;
    command.addAll(List.of(Deployment.JAVA, EXACT_COLLECTIONS));
    command.addAll(Deployment.HEAP_AND_GC);
    command.addAll(jvmFlags);
    command.addAll(List.of("-jar", JAR, "server"));
    command.add("--seeds=" + founders.stream().map(Endpoints::seed).collect(joining(",")));
    settings.forEach(setting -> command.add("--set=" + setting));
  }

  @Override
  public String version() {
    return HyphaDeployment.builtVersion();
  }

  @Override
  public void start() {
    founders.forEach(this::launch);
    await("Hypha's nodes are ready", () -> nodes.stream().allMatch(ServerProcess::isReady));
  }

  @Override
  public InetSocketAddress entrance() {
    return nodes.get(0).respAddress();
  }

  @Override
  public void launchJoiner() {
    launch(Endpoints.onLoopback());
  }

  @Override
  public Stage stage() {
    boolean member = false;
    String joiner = nodes.size() > JOINER ? nodes.get(JOINER).id() : "";
    for (JsonNode each : ask("/cluster/members").required("members")) {
      member |= text(each, "id").equals(joiner) && text(each, "state").equals("alive");
    }
    // Asked even while there is no joiner, so that the usual latency bears the same cost.
    JsonNode rebalance = ask("/cluster/rebalance").required("rebalance");
    if (!rebalance.path("joining").path(0).asText("none").equals(joiner)) {
      return member ? Stage.MEMBER : Stage.OUTSIDE;
    }
    return switch (text(rebalance, "state")) {
      case "pending", "calculating" -> Stage.MEMBER;
      case "streaming", "committing" -> Stage.MOVING;
      case "complete" -> isHealthy() ? Stage.DONE : Stage.MOVING;
      default -> throw new RunFailure("the rebalance did not complete: " + rebalance);
    };
  }

  @Override
  public void dismissJoiner() {
    ServerProcess joiner = nodes.get(JOINER);
    String url = "--url=http://" + Deployment.HOST + ":" + founders.get(0).http();
    Shell.run(
        Deployment.JAVA, "-XX:TieredStopAtLevel=1", "-jar", JAR, "node", "leave", joiner.id(), url);
    nodes.remove(joiner);
    try {
      await(joiner + " has ended", () -> !joiner.isRunning());
    } finally {
      joiner.kill();
    }
  }

  @Override
  public boolean isSafe() {
    String state = ask("/cluster/rebalance").required("rebalance").path("state").asText("complete");
    return state.equals("complete") && isHealthy();
  }

  @Override
  public List<ProcessHandle> processes() {
    return nodes.stream().map(ServerProcess::handle).toList();
  }

  @Override
  public long entriesHeld(int node) {
    return nodes.get(node).get("/stats").required("keys").asLong();
  }

  /** {@code keys} leaves out a copy until it is whole. All that the joiner has, it received. */
  @Override
  public long entriesInMemory(int node) {
    if (node != JOINER) {
      return entriesHeld(node);
    }
    nodes.get(node).awaitListening();
    return received(nodes.get(node));
  }

  @Override
  public long entriesMoved() {
    return nodes.stream().mapToLong(GrowingHypha::received).sum();
  }

  @Override
  public void close() {
    try {
      // SIGTERM lets a profiler in a node write its recording.
      nodes.stream().filter(ServerProcess::isRunning).forEach(ServerProcess::stop);
    } finally {
      nodes.forEach(ServerProcess::kill);
    }
  }

  private void launch(Endpoints endpoints) {
    String id = "n" + ++launched;
    ServerProcess node = new ServerProcess(id, endpoints, command, logs.resolve(id + ".log"));
    nodes.add(node);
    node.start();
  }

  private boolean isHealthy() {
    JsonNode health = ask("/health/replication");
    return text(health, "status").equals("healthy")
        && health.required("cluster_size").asInt() == nodes.size();
  }

  private JsonNode ask(String path) {
    return nodes.get(0).get(path);
  }

  private static long received(ServerProcess node) {
    return node.get("/stats").required("transfer_keys_received").asLong();
  }

  private static String text(JsonNode object, String field) {
    return object.required(field).asText();
  }
}
