package io.hypha.bench;

import io.hypha.multijvm.Cluster;
import io.hypha.multijvm.Shell;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import redis.clients.jedis.exceptions.JedisException;

/** The processes of one of Hypha's peers. They end with this JVM, however that ends. */
final class Children implements AutoCloseable {
  private record Child(Process process, Runnable callOffKill) {}

  private final Path logs;
  private final List<Child> children = new ArrayList<>();

  Children(Path logs) {
    this.logs = logs;
  }

  void start(String name, List<String> command) {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    // Hazelcast would take these as settings.
    builder.environment().keySet().removeIf(variable -> variable.startsWith("HZ_"));
    try {
      Process process = builder.redirectOutput(logs.resolve(name + ".log").toFile()).start();
      children.add(new Child(process, Shell.atExit("sh", "-c", "kill -s KILL " + process.pid())));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Waits for a condition, which may throw until it holds. */
  void await(String what, Callable<Boolean> condition) {
    Cluster.await(what)
        .failFast("a process has ended", () -> !handles().stream().allMatch(ProcessHandle::isAlive))
        .ignoreExceptionsInstanceOf(JedisException.class)
        .until(condition);
  }

  List<ProcessHandle> handles() {
    return children.stream().map(child -> child.process().toHandle()).toList();
  }

  @Override
  public void close() {
    for (Child child : children) {
      child.process().destroyForcibly().onExit().join();
      child.callOffKill().run();
    }
    children.clear();
  }
}
