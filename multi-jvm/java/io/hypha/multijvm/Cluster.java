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
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.jspecify.annotations.Nullable;

/** The nodes of one cluster, {@code n1} and up, each a process of the server jar. */
public final class Cluster implements AutoCloseable {
  /** Bounds every wait. It is there to end a test that hangs, not to judge speed. */
  static final Duration PATIENCE = Duration.ofSeconds(90);

  private final Path logs;
  private final List<String> jvmFlags;
  private final List<String> settings;
  private final @Nullable Network network;
  private final List<ServerProcess> everyNode = new ArrayList<>();
  private final List<ServerProcess> nodes = new ArrayList<>();

  private Cluster(
      Path logs,
      int founders,
      List<String> jvmFlags,
      List<String> settings,
      @Nullable Network network) {
    this.logs = logs;
    this.jvmFlags = jvmFlags;
    this.settings = settings;
    this.network = network;
    IntStream.range(0, founders).forEach(i -> create());
    if (founders > 1) {
      nodes.forEach(node -> node.set("seeds", seeds()));
    }
  }

  /**
   * Founders on free ports, not yet started. A single one gets no seeds.
   *
   * @param name that of the directory for their logs
   * @param settings each {@code KEY=VALUE}, for these nodes and all later ones
   */
  public static Cluster onLoopback(String name, int size, String... settings) {
    Jar.require();
    return new Cluster(logDirectory(name), size, Jar.QUICK_START, List.of(settings), null);
  }

  /** Nodes on free ports, with these JVM flags in place of the ones that favour a quick start. */
  public static Cluster onLoopback(Path logs, int size, List<String> jvmFlags) {
    Jar.require();
    return new Cluster(logs, size, jvmFlags, List.of(), null);
  }

  /** Founders on a {@link Network} that can be partitioned. */
  public static Cluster inNamespaces(String name, int size, String... settings) {
    Jar.require();
    List<String> all = Stream.concat(Stream.of("insecure=true"), Stream.of(settings)).toList();
    return new Cluster(logDirectory(name), size, Jar.QUICK_START, all, new Network());
  }

  /** Repeats a check for a time, and fails as soon as it does. */
  public static void hold(Duration time, Runnable check) {
    long end = System.nanoTime() + time.toNanos();
    await("the time is up")
        .pollInterval(Duration.ofMillis(250))
        .atMost(time.plus(PATIENCE))
        .until(
            () -> {
              check.run();
              return System.nanoTime() - end >= 0;
            });
  }

  public static ConditionFactory await(String what) {
    return Awaitility.await(what)
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .atMost(PATIENCE);
  }

  /** Those that belong to the cluster, running or not, oldest first. */
  public List<ServerProcess> nodes() {
    return List.copyOf(nodes);
  }

  /** A further node, not yet started, whose seeds are the present ones. */
  public ServerProcess add() {
    String seeds = seeds();
    return create().set("seeds", seeds);
  }

  /** Starts further nodes together, and returns at once. */
  public List<ServerProcess> join(int count) {
    String seeds = seeds();
    List<ServerProcess> joiners = Stream.generate(this::create).limit(count).toList();
    joiners.forEach(joiner -> joiner.set("seeds", seeds).start());
    return joiners;
  }

  /** Stops counting on a node that is gone for good, or about to be. */
  public void forget(ServerProcess node) {
    nodes.remove(node);
  }

  /** The cluster addresses of the present nodes. */
  public String seeds() {
    return nodes.stream().map(ServerProcess::seed).collect(joining(","));
  }

  /** Waits for a running node that says it leads the control log. None may be paused. */
  public ServerProcess leader() {
    return await("the control log has a leader")
        .until(
            () ->
                nodes.stream()
                    .filter(ServerProcess::isReady)
                    .filter(node -> member(node, node).required("leader").asBoolean())
                    .findAny(),
            Optional::isPresent)
        .orElseThrow();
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
          drop(one, other);
          drop(other, one);
        }
      }
    }
  }

  /** Breaks the link between two nodes, in both directions. */
  public void cut(ServerProcess one, ServerProcess other) {
    cutOneWay(one, other);
    cutOneWay(other, one);
  }

  public void cutOneWay(ServerProcess from, ServerProcess to) {
    nodes.forEach(node -> node.note("packets from " + from + " to " + to + " are dropped"));
    drop(from, to);
  }

  public void heal() {
    nodes.forEach(node -> node.note("heal"));
    network().heal();
  }

  /** Kills every node. Close the clients first: the nodes' addresses may go with them. */
  @Override
  public void close() {
    everyNode.forEach(ServerProcess::kill);
    if (network != null) {
      network.close();
    }
  }

  /** Also those that were forgotten. */
  List<ServerProcess> everyNode() {
    return List.copyOf(everyNode);
  }

  private ServerProcess create() {
    int index = everyNode.size();
    String id = "n" + (index + 1);
    Endpoints endpoints =
        network == null ? Endpoints.onLoopback() : Endpoints.aloneOn(network.addHost());
    List<String> command = new ArrayList<>(network == null ? List.of() : network.launcher(index));
    command.addAll(Jar.command(jvmFlags));
    command.add("server");
    settings.forEach(setting -> command.add("--set=" + setting));
    ServerProcess node = new ServerProcess(id, endpoints, command, logs.resolve(id + ".log"));
    everyNode.add(node);
    nodes.add(node);
    return node;
  }

  private void drop(ServerProcess from, ServerProcess to) {
    network().drop(everyNode.indexOf(from), everyNode.indexOf(to));
  }

  private Network network() {
    if (network == null) {
      throw new IllegalStateException("only a cluster in namespaces can be partitioned");
    }
    return network;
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
