package io.hypha.bench;

import io.hypha.multijvm.Cluster;
import io.hypha.multijvm.ServerProcess;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Three {@code hypha server} processes at their defaults. */
final class HyphaDeployment implements Deployment {
  private final Cluster cluster;

  HyphaDeployment(Path logs, List<String> jvmFlags) {
    cluster =
        Cluster.onLoopback(
            logs, NODES, Stream.concat(HEAP_AND_GC.stream(), jvmFlags.stream()).toList());
  }

  @Override
  public void start() {
    cluster.start();
  }

  /**
   * Kills one node and, when that is back, stops another. The second fault thus strikes a node that
   * has long owned its ranges, and can be survived only if the restarted one really votes again.
   */
  void measureFaults(Duration time, Consumer<Failover.Result> results)
      throws InterruptedException, ExecutionException {
    Failover failover = new Failover(entrance(), time);
    ServerProcess killed = cluster.node("n2");
    results.accept(failover.measure("`kill -9`", Duration.ofSeconds(1), killed::kill));
    killed.start();
    cluster.awaitWhole();
    ServerProcess stopped = cluster.node("n3");
    try {
      results.accept(failover.measure("SIGSTOP", Duration.ofSeconds(4), stopped::pause));
    } finally {
      stopped.kill();
    }
  }

  @Override
  public boolean isWhole() {
    ServerProcess observer = cluster.node("n1");
    return cluster.nodes().stream()
        .allMatch(node -> cluster.member(observer, node).path("state").asText().equals("alive"));
  }

  @Override
  public String version() {
    return builtVersion();
  }

  static String builtVersion() {
    return System.getProperty("bench.hypha", "hypha").replaceFirst("^hypha", "Hypha");
  }

  @Override
  public InetSocketAddress entrance() {
    return cluster.node("n1").respAddress();
  }

  @Override
  public List<ProcessHandle> processes() {
    return cluster.nodes().stream().map(ServerProcess::handle).toList();
  }

  /** SIGTERM first, so that a profiler in a node can write its recording. */
  @Override
  public void close() {
    try (cluster) {
      cluster.nodes().stream().filter(ServerProcess::isRunning).forEach(ServerProcess::stop);
    }
  }
}
