package io.hypha.internal.resp;

import io.netty.channel.Channel;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/** A server's open connections, and the little that they share. Safe on any thread. */
final class Clients {
  static final int MAX = 10_000;

  private final Map<Long, Connection> open = new ConcurrentHashMap<>();
  private final AtomicLong accepted = new AtomicLong();
  private final Holdings holdings;
  private final LongAdder requests = new LongAdder();
  private final long startedAt = System.nanoTime();
  private volatile boolean closing;

  Clients(Holdings holdings) {
    this.holdings = holdings;
  }

  long nextId() {
    return accepted.incrementAndGet();
  }

  /** Says whether the connection may stay. */
  boolean admit(Connection connection) {
    // Listed first, so that either this sees the server closing or the server sees the connection.
    open.put(connection.session().id(), connection);
    return !closing && open.size() <= MAX;
  }

  void remove(Connection connection) {
    open.remove(connection.session().id());
  }

  /** Oldest first. */
  List<Connection> connections() {
    return List.copyOf(new TreeMap<>(open).values());
  }

  int count() {
    return open.size();
  }

  long accepted() {
    return accepted.get();
  }

  LongAdder requests() {
    return requests;
  }

  Holdings holdings() {
    return holdings;
  }

  Duration uptime() {
    return Duration.ofNanos(System.nanoTime() - startedAt);
  }

  void closeAll(Duration patience) {
    closing = true;
    List<Connection> connections = connections();
    connections.forEach(Connection::finish);
    long deadline = System.nanoTime() + patience.toNanos();
    for (Connection connection : connections) {
      Channel channel = connection.channel();
      long left = deadline - System.nanoTime();
      if (!channel.closeFuture().awaitUninterruptibly(left, TimeUnit.NANOSECONDS)) {
        channel.close().awaitUninterruptibly();
      }
    }
  }
}
