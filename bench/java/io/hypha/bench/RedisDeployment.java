package io.hypha.bench;

import io.hypha.internal.link.Ports;
import io.hypha.multijvm.Shell;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisClientConfig;

/** A Redis primary and its two replicas. */
final class RedisDeployment implements Deployment {
  private static final String PROGRAM = "redis-server";
  private static final JedisClientConfig CLIENT =
      DefaultJedisClientConfig.builder().serverDefaultProtocol().build();

  private final Path logs;
  private final Children children;
  private final String version;
  private final int primary = Ports.freeClusterPort(HOST);

  RedisDeployment(Path logs) {
    this.logs = logs;
    children = new Children(logs);
    try {
      version = Shell.run(PROGRAM, "--version").replaceFirst("(?s).*? v=(\\S+).*", "$1");
    } catch (UncheckedIOException e) {
      throw new RunFailure(
          PROGRAM
              + " is not on the PATH; install it (apt-get install redis-server), or leave Redis"
              + " out with --products hypha,hazelcast");
    }
  }

  @Override
  public void start() {
    start("redis-primary", primary, "--repl-diskless-sync-delay", "0");
    for (int i = 1; i < NODES; i++) {
      start("redis-replica" + i, Ports.freeClusterPort(HOST), "--replicaof", HOST, "" + primary);
    }
    children.await("Redis's replicas are online", this::isWhole);
  }

  private void start(String name, int port, String... role) {
    List<String> command = new ArrayList<>(List.of(PROGRAM, "--bind", HOST, "--port", "" + port));
    command.addAll(List.of("--save", "", "--appendonly", "no"));
    // A replica stores its first copy in a file, even with no persistence.
    command.addAll(List.of("--dir", logs.toString(), "--dbfilename", name + ".rdb"));
    command.addAll(List.of(role));
    children.start(name, command);
  }

  @Override
  public boolean isWhole() {
    try (Jedis redis = new Jedis(HOST, primary, CLIENT)) {
      return redis.info("replication").lines().filter(l -> l.contains("state=online")).count()
          == NODES - 1;
    }
  }

  @Override
  public String version() {
    return "Redis " + version;
  }

  @Override
  public InetSocketAddress entrance() {
    return new InetSocketAddress(HOST, primary);
  }

  @Override
  public List<ProcessHandle> processes() {
    return children.handles();
  }

  @Override
  public void close() {
    children.close();
  }
}
