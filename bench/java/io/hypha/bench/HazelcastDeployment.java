package io.hypha.bench;

import com.hazelcast.instance.BuildInfoProvider;
import io.hypha.internal.link.Ports;
import io.hypha.internal.node.SettingsLoader;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Three {@link HazelcastMember}s. */
final class HazelcastDeployment implements Deployment {
  private static final List<String> RECOMMENDED_FLAGS =
      List.of(
          "--add-modules=java.se",
          "--add-exports=java.base/jdk.internal.ref=ALL-UNNAMED",
          "--add-opens=java.base/java.lang=ALL-UNNAMED",
          "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
          "--add-opens=java.management/sun.management=ALL-UNNAMED",
          "--add-opens=jdk.management/com.sun.management.internal=ALL-UNNAMED");

  /** The JVM's own choice, but at least 2: with 1, CompletableFuture starts a thread per task. */
  private static final String COMMON_POOL =
      "-Djava.util.concurrent.ForkJoinPool.common.parallelism="
          + Math.max(2, Runtime.getRuntime().availableProcessors() - 1);

  private final Children children;
  private final List<Integer> respPorts = freePorts();

  HazelcastDeployment(Path logs) {
    children = new Children(logs);
  }

  @Override
  public void start() {
    int hyphasLoops = new SettingsLoader().load().eventLoops();
    List<Integer> memberPorts = freePorts();
    for (int i = 0; i < NODES; i++) {
      List<String> command = new ArrayList<>();
      command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
      command.addAll(HEAP_AND_GC);
      command.addAll(RECOMMENDED_FLAGS);
      command.addAll(List.of(COMMON_POOL, "-cp", System.getProperty("java.class.path")));
      command.add(HazelcastMember.class.getName());
      command.addAll(List.of("" + hyphasLoops, "" + respPorts.get(i), "" + memberPorts.get(i)));
      memberPorts.forEach(port -> command.add(HOST + ":" + port));
      children.start("hazelcast" + (i + 1), command);
    }
    children.await("Hazelcast's members serve", this::isWhole);
  }

  /** A member listens only once the cluster is whole, and ends if it loses a peer. */
  @Override
  public boolean isWhole() {
    for (int port : respPorts) {
      try {
        new Socket(HOST, port).close();
      } catch (IOException refused) {
        return false;
      }
    }
    return true;
  }

  @Override
  public String version() {
    return "Hazelcast " + BuildInfoProvider.getBuildInfo().getVersion();
  }

  @Override
  public InetSocketAddress entrance() {
    return new InetSocketAddress(HOST, respPorts.get(0));
  }

  @Override
  public List<ProcessHandle> processes() {
    return children.handles();
  }

  @Override
  public void close() {
    children.close();
  }

  private static List<Integer> freePorts() {
    return Stream.generate(() -> Ports.freeClusterPort(HOST)).limit(NODES).toList();
  }
}
