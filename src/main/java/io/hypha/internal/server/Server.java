package io.hypha.internal.server;

import io.hypha.internal.http.HttpServer;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Ports;
import io.hypha.internal.node.ClusterNode;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.Settings;
import io.hypha.internal.resp.RespServer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node with the front ends that its settings ask for. It closes itself once the node has left the
 * cluster for good. Safe on any thread but an event loop.
 */
public final class Server implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Server.class);

  private final Node node;
  private final @Nullable RespServer resp;
  private final @Nullable HttpServer http;
  private boolean closed;

  private Server(Node node, @Nullable RespServer resp, @Nullable HttpServer http) {
    this.node = node;
    this.resp = resp;
    this.http = http;
  }

  /**
   * Binds every port and returns without waiting for {@link Node#ready}. If it throws, nothing is
   * left running.
   */
  public static Server start(Settings settings) {
    // First, so that a node that cannot serve never founds or joins a cluster only to leave it.
    settings
        .respPort()
        .ifPresent(port -> Ports.requireFree(new Address(settings.host(), port), "resp"));
    settings
        .httpPort()
        .ifPresent(port -> Ports.requireFree(new Address(settings.host(), port), "http"));
    return serve(ClusterNode.start(settings));
  }

  /** As {@link #start}, for a running node. The server owns it from now on, even if this throws. */
  public static Server serve(Node node) {
    RespServer resp = null;
    try {
      resp = node.settings().respPort().isPresent() ? RespServer.start(node) : null;
      Server server =
          new Server(
              node, resp, node.settings().httpPort().isPresent() ? HttpServer.start(node) : null);
      var unused = node.dismissed().thenRun(server::closeOnOwnThread);
      return server;
    } catch (RuntimeException | Error failure) {
      try (Server started = new Server(node, resp, null)) {
        throw failure;
      }
    }
  }

  public Node node() {
    return node;
  }

  /** Where Redis clients reach it, if they do. */
  public Optional<Address> resp() {
    return Optional.ofNullable(resp).map(server -> advertised(server.port()));
  }

  /** Where HTTP callers reach it, if they do. */
  public Optional<Address> http() {
    return Optional.ofNullable(http).map(server -> advertised(server.port()));
  }

  /** As {@link Node#ready}, except that to leave for good before then is no failure. */
  public CompletionStage<Void> readyOrLeft() {
    return node.ready()
        .exceptionallyCompose(failure -> hasLeft() ? node.dismissed() : node.ready());
  }

  /** Whether the node has left the cluster for good, and so is closed or closing. */
  public boolean hasLeft() {
    CompletableFuture<Void> dismissed = node.dismissed().toCompletableFuture();
    return dismissed.isDone() && !dismissed.isCompletedExceptionally();
  }

  /**
   * Closes the front ends first, so that the node is still there to finish their requests. A second
   * caller waits for the first.
   */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try (node;
          http;
          resp) {
        // Closed last to first, and each even if an earlier one throws.
      }
    }
  }

  @Override
  public String toString() {
    return "node %s: cluster %s, redis %s, http %s"
        .formatted(
            node.self().id(),
            node.self().address(),
            resp().map(Address::toString).orElse("off"),
            http().map(Address::toString).orElse("off"));
  }

  /** Closing waits for every thread of the node, so it can run on none of them. */
  private void closeOnOwnThread() {
    log.info("Node {} has left the cluster for good, and is stopping", node.self().id());
    Thread closer = new Thread(this::close, "hypha-stop");
    closer.setDaemon(false);
    closer.start();
  }

  private Address advertised(int port) {
    return new Address(node.settings().advertise(), port);
  }
}
