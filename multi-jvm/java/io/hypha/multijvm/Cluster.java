package io.hypha.multijvm;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.multijvm.ServerProcess.Endpoints;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.jspecify.annotations.Nullable;

/** The founders of one cluster, {@code n1} and up, each a process of the server jar. */
public final class Cluster implements AutoCloseable {
  /** Bounds every wait. It is there to end a test that hangs, not to judge speed. */
  static final Duration PATIENCE = Duration.ofSeconds(90);

  private static final Path JAR = Path.of("target", "hypha-server.jar");
  private static final List<String> QUICK_START =
      List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData");

  private final List<ServerProcess> nodes = new ArrayList<>();
  private final @Nullable Network network;

  private Cluster(
      Path logs, List<Endpoints> endpoints, List<String> jvmFlags, @Nullable Network network) {
    this.network = network;
    String seeds = endpoints.stream().map(Endpoints::seed).collect(joining(","));
    for (int i = 0; i < endpoints.size(); i++) {
      List<String> command = new ArrayList<>(network == null ? List.of() : network.launcher(i));
      command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
      command.addAll(jvmFlags);
      command.addAll(List.of("-jar", JAR.toString(), "server", "--seeds=" + seeds));
      if (network != null) {
        command.add("--insecure");
      }
      String id = "n" + (i + 1);
      nodes.add(new ServerProcess(id, endpoints.get(i), command, logs.resolve(id + ".log")));
    }
  }

  /** Nodes on free ports, not yet started. The name is that of the directory for their logs. */
  public static Cluster onLoopback(String name, int size) {
    return onLoopback(logDirectory(name), size, QUICK_START);
  }

  /** Nodes on free ports, with these JVM flags in place of the ones that favour a quick start. */
  public static Cluster onLoopback(Path logs, int size, List<String> jvmFlags) {
    requireJar();
    return new Cluster(
        logs,
        IntStream.range(0, size).mapToObj(i -> Endpoints.onLoopback()).toList(),
        jvmFlags,
        null);
  }

  /** As {@link #onLoopback(String, int)}, but on a {@link Network} that can be partitioned. */
  public static Cluster inNamespaces(String name, int size) {
    requireJar();
    Path logs = logDirectory(name);
    Network network = new Network(size);
    return new Cluster(
        logs,
        IntStream.range(0, size).mapToObj(i -> Endpoints.aloneOn(network.address(i))).toList(),
        QUICK_START,
        network);
  }

  public static ConditionFactory await(String what) {
    return Awaitility.await(what)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .atMost(PATIENCE);
  }

  public List<ServerProcess> nodes() {
    return List.copyOf(nodes);
  }

  public ServerProcess node(String id) {
    return nodes.stream().filter(node -> node.id().equals(id)).findFirst().orElseThrow();
  }

  public List<ServerProcess> allBut(ServerProcess excluded) {
    return nodes.stream().filter(node -> !node.equals(excluded)).toList();
  }

  /** Starts or resumes every node that needs it, and waits until the cluster is whole. */
  public void start() {
    for (ServerProcess node : nodes) {
      if (node.isRunning()) {
        node.resume();
      } else {
        node.kill();
        node.start();
      }
    }
    awaitWhole();
  }

  /** Waits until every node is ready and sees every other alive. */
  public void awaitWhole() {
    nodes.forEach(ServerProcess::awaitReady);
    nodes.forEach(observer -> nodes.forEach(node -> awaitState(observer, node, "alive")));
  }

  public void awaitState(ServerProcess observer, ServerProcess node, String state) {
    await(observer + " sees " + node + " as " + state)
        .untilAsserted(
            () -> assertThat(member(observer, node).path("state").asText()).isEqualTo(state));
  }

  /** What one node's {@code /cluster/members} says of another. */
  public JsonNode member(ServerProcess observer, ServerProcess node) {
    JsonNode document = observer.get("/cluster/members");
    for (JsonNode member : document.path("members")) {
      if (member.path("id").asText().equals(node.id())) {
        return member;
      }
    }
    throw new AssertionError(observer + " does not list " + node + ": " + document);
  }

  /** A key, made of the prefix and a number, that the ring gives to the node. */
  public String keyOwnedBy(ServerProcess owner, String prefix) {
    return IntStream.range(0, 1000)
        .mapToObj(n -> prefix + n)
        .filter(
            key -> owner.get("/dist/owners?key=" + key).path("owner").asText().equals(owner.id()))
        .findFirst()
        .orElseThrow(() -> new AssertionError(owner + " owns no key"));
  }

  /** Cuts these nodes off from the others. Clients still reach every node. */
  public void partition(ServerProcess... side) {
    List<ServerProcess> inside = List.of(side);
    nodes.forEach(node -> node.note("partition around " + inside));
    for (ServerProcess one : inside) {
      for (ServerProcess other : nodes) {
        if (!inside.contains(other)) {
          network().cut(nodes.indexOf(one), nodes.indexOf(other));
        }
      }
    }
  }

  public void heal() {
    nodes.forEach(node -> node.note("heal"));
    network().heal();
  }

  /** Kills every node. Close the clients first: the nodes' addresses may go with them. */
  @Override
  public void close() {
    nodes.forEach(ServerProcess::kill);
    if (network != null) {
      network.close();
    }
  }

  private Network network() {
    if (network == null) {
      throw new IllegalStateException("only a cluster in namespaces can be partitioned");
    }
    return network;
  }

  private static void requireJar() {
    if (!Files.exists(JAR)) {
      throw new IllegalStateException(JAR + " is missing; run `mvn package` first");
    }
  }

  private static Path logDirectory(String name) {
    try {
      Path parent = Files.createDirectories(Path.of("target", "multi-jvm").toAbsolutePath());
      return Files.createTempDirectory(parent, name + "-");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
