package io.hypha;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static java.util.function.Function.identity;

import io.hypha.internal.command.Keyspace;
import io.hypha.internal.link.Address;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.SettingsLoader;
import io.hypha.internal.server.Server;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node of a Hypha cluster, running inside this application. Safe on any thread.
 *
 * <pre>{@code
 * try (Hypha node = Hypha.builder().seeds("127.0.0.1:7355").start()) {
 *   Bucket<String, Cart> carts = node.bucket("carts", Codecs.string(), Codecs.json(Cart.class));
 *   carts.put("u:42", cart, Duration.ofMinutes(30));
 *   Optional<Cart> found = carts.get("u:42");
 * }
 * }</pre>
 *
 * <p>A node is a guest. It has actor systems of its own, reads neither the application's {@code
 * application.conf} nor its environment, adds no shutdown hook, and never exits the JVM. Its
 * threads keep the JVM alive until it is closed. If it loses its place for good, as when another
 * node takes over its id or an operator has it leave, every call throws {@link
 * IllegalStateException} with the reason; close it and start another.
 */
public final class Hypha implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Hypha.class);

  private final Server server;
  private final Node node;
  private final Duration startTimeout;
  private final Dispatcher dispatcher;
  private final Loads loads = new Loads();
  private final Listeners listeners;
  private final Farewell farewell;

  Hypha(Server server, Duration startTimeout) {
    this.server = server;
    this.node = server.node();
    this.startTimeout = startTimeout;
    this.dispatcher = new Dispatcher(node.settings().requestTimeout());
    this.listeners = new Listeners(node);
    this.farewell = new Farewell(node);
    node.observe(listeners::refresh);
    node.observe(farewell::refresh);
    node.ended().exceptionally(this::giveUp).thenRun(farewell::refresh);
    node.dismissed().thenRun(this::refuseAsLeft).thenRun(farewell::refresh);
  }

  /** With nothing set, it starts a cluster of one on a free loopback port. */
  public static Builder builder() {
    return new Builder();
  }

  /**
   * A view of a bucket. An absent bucket is created for the whole cluster, with the default policy.
   * The first call for a name may block and fail as a write to a {@link Bucket} does, and is always
   * safe to repeat.
   *
   * @param name 1 to 64 letters, digits, dots, dashes or underscores, the first a letter or a
   *     digit. {@code default} is the bucket of Redis database 0.
   * @throws IllegalArgumentException if the name is not valid
   */
  public <K, V> Bucket<K, V> bucket(String name, Codec<K> keys, Codec<V> values) {
    requireNonNull(name, "name");
    requireNonNull(keys, "keys");
    requireNonNull(values, "values");
    Keyspace keyspace =
        dispatcher.await(Call.write(0, steps -> node.commands().findOrCreate(name), identity()));
    return new EmbeddedBucket<>(new BucketCalls<>(keyspace, keys, values, dispatcher, loads));
  }

  /** The name by which the cluster knows this node. */
  public String id() {
    return node.self().id().name();
  }

  /** The {@code HOST:PORT} that other nodes can name as a seed. */
  public String clusterAddress() {
    return node.self().address().toString();
  }

  /** The {@code HOST:PORT} for Redis clients, if the builder asked for that port. */
  public Optional<String> respAddress() {
    return server.resp().map(Address::toString);
  }

  /** The {@code HOST:PORT} for HTTP, if the builder asked for that port. */
  public Optional<String> httpAddress() {
    return server.http().map(Address::toString);
  }

  /**
   * The cluster's members as this node sees them now, itself included, in the order of their ids.
   * One that is out of reach counts until the others drop it.
   */
  public List<Member> members() {
    dispatcher.requireOpen();
    return ClusterView.of(node).members();
  }

  /** The latest ring that this node knows; empty until it has found its cluster. */
  public Optional<Ring> ring() {
    dispatcher.requireOpen();
    return ClusterView.of(node).ring();
  }

  /**
   * Tells the listener of each present member, this node included, and of the present ring, and
   * then of every change, so that none falls in between. Adding it again does nothing. The calls
   * end when this node begins to stop.
   */
  public void addListener(ClusterListener listener) {
    requireNonNull(listener, "listener");
    dispatcher.requireOpen();
    listeners.add(listener);
  }

  /** Ends the calls to a listener, without waiting for one that is under way. */
  public void removeListener(ClusterListener listener) {
    listeners.remove(requireNonNull(listener, "listener"));
  }

  /**
   * Waits until a node from {@link Builder#launch} has joined its cluster and caught up. The node
   * stays open if this fails.
   *
   * @throws UnavailableException if the start timeout passes first, or the thread is interrupted
   * @throws IllegalStateException if the node can never join, or is closed
   */
  public void awaitReady() {
    dispatcher.requireOpen();
    try {
      node.ready().toCompletableFuture().get(NANOSECONDS.convert(startTimeout), NANOSECONDS);
    } catch (TimeoutException e) {
      throw new UnavailableException(
          "node %s at %s was not ready within %d ms; %s"
              .formatted(id(), clusterAddress(), startTimeout.toMillis(), whyNotReady()));
    } catch (ExecutionException e) {
      Throwable reason = requireNonNullElse(e.getCause(), e);
      throw new IllegalStateException(reason.getMessage(), reason);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("interrupted while waiting for node " + id() + " to be ready");
    }
  }

  /**
   * Leaves the cluster for good: waits until this node's ranges have been copied to the others, for
   * as long as that takes, and then closes it. The node serves calls meanwhile, and stays open if
   * this throws.
   *
   * @throws UnavailableException if the control log has no leader, or the rebalance failed or was
   *     cancelled. The node keeps its ranges.
   * @throws OutcomeUnknownException if the cluster did not confirm the request, or the thread is
   *     interrupted. The node may still leave, and it is safe to call again.
   * @throws IllegalStateException if the cluster refuses, or the node is closed before it has left
   */
  public void leave() {
    if (!server.hasLeft()) {
      dispatcher.requireOpen();
      farewell.await();
    }
    close();
  }

  /**
   * Stops this node in the expectation that it returns; see {@link #leave} for one that will not.
   * It hands over its ranges, answers the calls in flight, and waits for its threads to end. A
   * callback, loader or listener that is still running two seconds later is interrupted. It may be
   * called from a callback, and any call after the first returns at once.
   */
  @Override
  public void close() {
    if (!dispatcher.refuseCalls()) {
      return;
    }
    // An application often closes because it was interrupted, and the waits below must still wait.
    boolean interrupted = Thread.interrupted();
    listeners.silence();
    try {
      server.close();
    } finally {
      listeners.endThreads(Dispatcher.CALLBACK_GRACE);
      dispatcher.endThreads();
      awaitNettysSharedThread();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** The application may not be calling just now, so its log hears of it too. */
  private @Nullable Void giveUp(Throwable reason) {
    String message = "node %s serves no more calls: %s".formatted(id(), reason.getMessage());
    dispatcher.giveUp(message);
    listeners.silence();
    log.error("Hypha {}", message);
    return null;
  }

  /** The server closes itself. */
  private void refuseAsLeft() {
    dispatcher.giveUp(
        "node %s serves no more calls: it has left the cluster for good".formatted(id()));
    listeners.silence();
  }

  private String whyNotReady() {
    return node.ring().isPresent()
        ? "it has joined, but too few of its peers answer for it to catch up"
        : "it found no cluster through the seeds %s. Check that they run and can reach this node."
                .formatted(node.settings().seeds())
            + " To found a cluster every seed must run, and a seed must set its clusterPort";
  }

  /** Netty reports the end of an event loop on a thread that lingers for a second. */
  private static void awaitNettysSharedThread() {
    try {
      // Makes sure that there is a thread to wait for. An application that uses it keeps it.
      GlobalEventExecutor.INSTANCE.execute(() -> {});
      GlobalEventExecutor.INSTANCE.awaitInactivity(3, SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Describes a node. Not thread-safe. The builder's values override those of its {@link
   * #configFile}, which override the defaults.
   *
   * <p>Setting anything twice throws {@link IllegalStateException} at once, and an unknown key
   * {@link IllegalArgumentException}. Values are checked together when the node starts, before any
   * port is bound.
   */
  public static final class Builder {
    private static final String CONFIG_FILE = "configFile";
    private static final String START_TIMEOUT = "startTimeout";

    private final SettingsLoader loader =
        new SettingsLoader()
            .resolversAre(ConflictResolver.class, resolver -> resolver::resolve)
            .byDefault("resp-port", "off")
            .byDefault("http-port", "off")
            .byDefault("cluster-port", "0");
    private final Map<String, String> given = new HashMap<>();
    private Duration startTimeout = Duration.ofMinutes(1);

    private Builder() {}

    /**
     * Cluster addresses, each {@code HOST:PORT}. Every founding node gets the same list, itself
     * included, and so needs a {@link #clusterPort}. A later node names any live members.
     */
    public Builder seeds(String... seeds) {
      return set("seeds", String.join(",", List.of(seeds)));
    }

    /**
     * The node's name. A node that returns under its id takes its old place. By default it is made
     * from the advertised host and the cluster port.
     */
    public Builder id(String id) {
      return set("id", id);
    }

    /** The address to bind; loopback by default. Any other needs {@link #insecure}. */
    public Builder host(String host) {
      return set("host", host);
    }

    /** The host by which peers reach this node, if it is not the bound one. */
    public Builder advertise(String host) {
      return set("advertise", host);
    }

    /** Allows a host beyond loopback, where whoever reaches it can read and change all data. */
    public Builder insecure(boolean insecure) {
      return set("insecure", String.valueOf(insecure));
    }

    /** A failure domain. A range's replicas go to different zones where they can. */
    public Builder zone(String zone) {
      return set("zone", zone);
    }

    /** The node's share of ranges, relative to the others; 1 by default. */
    public Builder weight(double weight) {
      return set("weight", String.valueOf(weight));
    }

    /** The port for peers, who also use the one 100 above it. By default, any free pair. */
    public Builder clusterPort(int port) {
      return set("cluster-port", String.valueOf(port));
    }

    /** Serves Redis clients on this port, or on a free one for 0. Off by default. */
    public Builder respPort(int port) {
      return set("resp-port", String.valueOf(port));
    }

    /** Serves HTTP on this port, or on a free one for 0. Off by default. */
    public Builder httpPort(int port) {
      return set("http-port", String.valueOf(port));
    }

    /** Any setting by its key, such as {@code set("buckets.carts.read", "quorum")}. */
    public Builder set(String key, String value) {
      once(
          requireNonNull(key, "key").replaceFirst("^hypha\\.", ""),
          requireNonNull(value, key),
          () -> loader.set(key, value, "the builder"));
      return this;
    }

    /** The setting {@code buckets.NAME.resolver} as an object. The bucket must be available. */
    public Builder resolver(String bucket, ConflictResolver resolver) {
      once(
          "buckets." + requireNonNull(bucket, "bucket") + ".resolver",
          requireNonNull(resolver, "resolver"),
          () -> loader.resolver(bucket, resolver::resolve, "the builder"));
      return this;
    }

    /**
     * Reads settings from a HOCON file, now.
     *
     * @throws IllegalArgumentException if it cannot be read, or has an unknown key
     */
    public Builder configFile(Path file) {
      once(CONFIG_FILE, file, () -> loader.file(file));
      return this;
    }

    /** How long {@link #start} and {@link Hypha#awaitReady} wait; one minute by default. */
    public Builder startTimeout(Duration timeout) {
      if (timeout.isNegative() || timeout.isZero()) {
        throw new IllegalArgumentException("startTimeout must be positive, not " + timeout);
      }
      once(START_TIMEOUT, timeout, () -> startTimeout = timeout);
      return this;
    }

    /**
     * Starts a node and waits until it is ready. If that fails, nothing is left running. It throws
     * what {@link #launch} and {@link Hypha#awaitReady} do.
     */
    public Hypha start() {
      Hypha node = launch();
      try {
        node.awaitReady();
        return node;
      } catch (RuntimeException e) {
        node.close();
        throw e;
      }
    }

    /**
     * Starts a node without waiting for its peers. No founder is ready until all of them run, so
     * one thread that starts several launches each and then calls {@link Hypha#awaitReady}.
     *
     * @throws IllegalArgumentException if a setting is bad
     * @throws java.io.UncheckedIOException if a port cannot be bound
     */
    public Hypha launch() {
      var settings = loader.load();
      try {
        return new Hypha(Server.start(settings), startTimeout);
      } catch (RuntimeException e) {
        awaitNettysSharedThread();
        throw e;
      }
    }

    private void once(String name, Object value, Runnable apply) {
      String earlier = given.get(name);
      if (earlier != null) {
        throw new IllegalStateException(
            "%s was already set to %s, and cannot also be %s".formatted(name, earlier, value));
      }
      apply.run();
      given.put(name, value.toString());
    }
  }
}
