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

  private static final int HYPHAS_LOOPS = new SettingsLoader().load().eventLoops();

  private final Children children;
  private final List<Integer> respPorts = freePorts();

  HazelcastDeployment(Path logs) {
    children = new Children(logs);
  }

  @Override
  public void start() {
    List<Integer> memberPorts = freePorts();
    for (int i = 0; i < NODES; i++) {
      children.start(
          "hazelcast" + (i + 1),
          command(List.of(), respPorts.get(i), memberPorts.get(i), memberPorts));
    }
    children.await("Hazelcast's members serve", this::isWhole);
  }

  /** Starts a {@link HazelcastMember}, with these JVM flags beyond the usual ones. */
  static List<String> command(List<String> flags, int resp, int port, List<Integer> founders) {
    List<String> command = new ArrayList<>();
    command.add(JAVA);
    command.addAll(HEAP_AND_GC);
    command.addAll(RECOMMENDED_FLAGS);
    command.addAll(flags);
    command.addAll(List.of(COMMON_POOL, "-cp", System.getProperty("java.class.path")));
    command.add(HazelcastMember.class.getName());
    command.addAll(List.of("" + HYPHAS_LOOPS, "" + resp, "" + port));
    founders.forEach(founder -> command.add(HOST + ":" + founder));
    return command;
  }

  /** A member listens only once the cluster is whole, and ends if it loses a peer. */
  @Override
  public boolean isWhole() {
    return respPorts.stream().allMatch(HazelcastDeployment::listens);
  }

  static boolean listens(int port) {
    try {
      new Socket(HOST, port).close();
      return true;
    } catch (IOException refused) {
      return false;
    }
  }

  @Override
  public String version() {
    return builtVersion();
  }

  static String builtVersion() {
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
