package io.hypha.bench;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** A product's three running processes. */
interface Deployment extends AutoCloseable {
  String HOST = InetAddress.getLoopbackAddress().getHostAddress();
  String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();
  int NODES = 3;

  /** The same for every JVM that is measured. */
  List<String> HEAP_AND_GC = List.of("-Xms1g", "-Xmx2g", "-XX:+UseG1GC");

  /** Starts the processes, and returns when they serve with every copy in place. */
  void start();

  /** Whether every copy is being kept. One that had dropped out would make the rest look fast. */
  boolean isWhole();

  /** The product's name and version. */
  String version();

  /** The RESP port that takes all the load. */
  InetSocketAddress entrance();

  List<ProcessHandle> processes();

  /** The processor time used so far. Fails the run if a process has ended. */
  default Duration cpu() {
    return processes().stream().map(Deployment::cpuOf).reduce(Duration.ZERO, Duration::plus);
  }

  static Duration cpuOf(ProcessHandle process) {
    return process
        .info()
        .totalCpuDuration()
        .filter(unused -> process.isAlive())
        .orElseThrow(() -> new RunFailure("process " + process.pid() + " has ended"));
  }

  @Override
  void close();
}
