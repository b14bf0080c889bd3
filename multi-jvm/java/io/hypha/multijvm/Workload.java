package io.hypha.multijvm;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.multijvm.Ledger.Outcome;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisConnectionException;
import redis.clients.jedis.exceptions.JedisDataException;
import redis.clients.jedis.exceptions.JedisException;

/**
 * Redis clients that SET unique keys and INCR shared counters, and enter every reply in a {@link
 * Ledger}. Each stays with one node, and reconnects when it can.
 */
public final class Workload implements AutoCloseable {
  private static final int CLIENTS_PER_NODE = 3;
  private static final int COUNTERS = 32;

  /** So many acknowledgements in a row, on random keys, leave out no node's ranges. */
  private static final int STREAK = 100;

  // These bound a workload that nobody closes, and keep its keys within the nodes' small heaps.
  private static final int MAX_WRITES_PER_CLIENT = 200_000;
  private static final Duration MAX_TIME = Duration.ofMinutes(5);
  private static final Duration THINK_TIME = Duration.ofMillis(1);

  private static final Duration BETWEEN_NOTES = Duration.ofSeconds(5);
  private static final AtomicInteger RUNS = new AtomicInteger();

  private final String prefix = "run" + RUNS.incrementAndGet() + ":";
  private final @Nullable String writeLevel;
  private final Duration thinkTime;
  private final Ledger ledger = new Ledger();
  private final List<Client> clients = new ArrayList<>();
  private final Queue<String> surprises = new ConcurrentLinkedQueue<>();
  private final AtomicReference<String> firstFailure = new AtomicReference<>();
  private int clientsMade;

  private Workload(@Nullable String writeLevel, Duration thinkTime) {
    this.writeLevel = writeLevel;
    this.thinkTime = thinkTime;
  }

  /** Starts clients that write at the default level, and returns once they all make progress. */
  public static Workload on(List<ServerProcess> nodes) {
    return new Workload(null, THINK_TIME).begin(nodes);
  }

  /** As {@link #on}, but slower, for a test that lasts minutes and audits every key often. */
  public static Workload gentlyOn(List<ServerProcess> nodes) {
    return new Workload(null, THINK_TIME.multipliedBy(8)).begin(nodes);
  }

  /** As {@link #on}, but at the level {@code all}: one surviving replica has every write. */
  public static Workload writingToAll(List<ServerProcess> nodes) {
    return new Workload("all", THINK_TIME).begin(nodes);
  }

  /** Starts clients on nodes that have none, and returns at once. */
  public void extendTo(List<ServerProcess> nodes) {
    for (ServerProcess node : nodes) {
      if (clients.stream().noneMatch(client -> client.node.equals(node))) {
        for (int i = 0; i < CLIENTS_PER_NODE; i++) {
          Client client = new Client(node, clientsMade++);
          clients.add(client);
          client.thread.start();
        }
      }
    }
  }

  /** Takes the clients off a node, as a load balancer would: each finishes its command. */
  public void withdrawFrom(ServerProcess node) {
    stop(clients.stream().filter(client -> client.node.equals(node)).toList());
  }

  public Ledger ledger() {
    return ledger;
  }

  /** How many requests were refused or left in doubt so far. */
  public int failures() {
    return ledger.total(Outcome.REFUSED) + ledger.total(Outcome.IN_DOUBT);
  }

  /** Waits until, from now on, each client of these nodes has had a long run of successes. */
  public void awaitProgress(List<ServerProcess> nodes) {
    List<Client> watched = clients.stream().filter(client -> nodes.contains(client.node)).toList();
    assertThat(watched).as("clients of %s", nodes).isNotEmpty();
    watched.forEach(client -> client.streak.set(0));
    for (Client client : watched) {
      Cluster.await("writes through " + client.node + " succeed")
          .untilAsserted(
              () ->
                  assertThat(client.streak)
                      .as("successes in a row, after \"%s\"", client.lastFailure)
                      .hasValueGreaterThanOrEqualTo(STREAK));
    }
  }

  /**
   * Stops the clients, and checks the ledger against a QUORUM read through each of the nodes.
   *
   * @return the workload's keys that exist
   */
  public Set<String> verify(List<ServerProcess> nodes) {
    close();
    assertThat(surprises).as("replies that say nothing of the write's fate").isEmpty();
    Set<String> existing = new HashSet<>();
    for (ServerProcess node : nodes) {
      Map<String, String> contents = read(node, ledger.keys());
      assertThat(ledger.violations(contents))
          .as("broken promises, as read through %s after %s", node, ledger)
          .isEmpty();
      contents.values().removeIf(Objects::isNull);
      existing.addAll(contents.keySet());
    }
    System.out.println("Verified through " + nodes + ": " + ledger);
    return existing;
  }

  /** With this, {@link #verify} allows each counter just one value. */
  public void assertNoRequestFailed() {
    assertThat(firstFailure).as("the first failed request of %s", ledger).hasNullValue();
  }

  /** Returns when each client has had the reply to its last command, or given up on it. */
  @Override
  public void close() {
    stop(List.copyOf(clients));
  }

  static void readAt(Jedis jedis, String level) {
    send(jedis, "HYPHA.CONSISTENCY", "READ", level);
  }

  static void send(Jedis jedis, String command, String... arguments) {
    jedis.sendCommand(() -> command.getBytes(UTF_8), arguments);
  }

  private Workload begin(List<ServerProcess> nodes) {
    extendTo(nodes);
    try {
      awaitProgress(nodes);
    } catch (RuntimeException | AssertionError e) {
      close();
      throw e;
    }
    return this;
  }

  private void stop(List<Client> some) {
    some.forEach(client -> client.stopped = true);
    Cluster.await("the clients stop")
        .until(() -> some.stream().noneMatch(client -> client.thread.isAlive()));
    clients.removeAll(some);
  }

  private static Map<String, String> read(ServerProcess node, List<String> keys) {
    Map<String, String> contents = new HashMap<>();
    try (Jedis jedis = node.connect()) {
      readAt(jedis, "quorum");
      for (int from = 0; from < keys.size(); from += 500) {
        String[] page =
            keys.subList(from, Math.min(from + 500, keys.size())).toArray(String[]::new);
        List<String> values = jedis.mget(page);
        for (int i = 0; i < page.length; i++) {
          contents.put(page[i], values.get(i));
        }
      }
    }
    return contents;
  }

  private final class Client {
    final ServerProcess node;
    final Thread thread;
    final AtomicInteger streak = new AtomicInteger();
    volatile String lastFailure = "no failure";
    volatile boolean stopped;
    private final long deadline = System.nanoTime() + MAX_TIME.toNanos();
    private long quietUntil = System.nanoTime();
    private int writes;

    Client(ServerProcess node, int number) {
      this.node = node;
      thread = new Thread(this::run, prefix + "client" + number);
      thread.setDaemon(true);
      thread.setUncaughtExceptionHandler((t, e) -> surprises.add(node + ": " + e));
    }

    private void run() {
      while (mayGoOn()) {
        try (Jedis jedis = node.connect()) {
          if (writeLevel != null) {
            send(jedis, "HYPHA.CONSISTENCY", "WRITE", writeLevel);
          }
          while (mayGoOn() && !jedis.isBroken()) {
            write(jedis);
            LockSupport.parkNanos(thinkTime.toNanos());
          }
        } catch (JedisException notConnected) {
          lastFailure = notConnected.toString();
          firstFailure.compareAndSet(null, node + ": " + lastFailure);
          LockSupport.parkNanos(50 * THINK_TIME.toNanos());
        }
      }
    }

    private boolean mayGoOn() {
      return !stopped && writes < MAX_WRITES_PER_CLIENT && System.nanoTime() - deadline < 0;
    }

    private void write(Jedis jedis) {
      if (writes++ % 2 == 0) {
        String key = thread.getName() + ":" + writes;
        String value = "value of " + key;
        try {
          assertThat(jedis.set(key, value)).isEqualTo("OK");
          ledger.set(key, value, Outcome.ACKNOWLEDGED);
          streak.incrementAndGet();
        } catch (JedisException e) {
          ledger.set(key, value, failed(e));
        }
      } else {
        String key = prefix + "counter" + ThreadLocalRandom.current().nextInt(COUNTERS);
        try {
          ledger.incremented(key, jedis.incr(key));
          streak.incrementAndGet();
        } catch (JedisException e) {
          ledger.incrementFailed(key, failed(e));
        }
      }
    }

    private Outcome failed(JedisException e) {
      streak.set(0);
      lastFailure = String.valueOf(e.getMessage());
      firstFailure.compareAndSet(null, node + ": " + lastFailure);
      // Refusals come by the thousand, and would bury the node's own lines.
      if (System.nanoTime() - quietUntil >= 0) {
        quietUntil = System.nanoTime() + BETWEEN_NOTES.toNanos();
        node.note("a client was told: " + lastFailure);
      }
      if (e instanceof JedisDataException && lastFailure.startsWith("NOREPLICAS ")) {
        return Outcome.REFUSED;
      }
      if (!(e instanceof JedisConnectionException) && !lastFailure.startsWith("TIMEOUT ")) {
        surprises.add(node + ": " + e);
      }
      return Outcome.IN_DOUBT;
    }
  }
}
