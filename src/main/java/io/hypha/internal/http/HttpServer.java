package io.hypha.internal.http;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.link.Address;
import io.hypha.internal.node.Node;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.apache.pekko.http.javadsl.Http;
import org.apache.pekko.http.javadsl.ServerBinding;
import org.apache.pekko.http.javadsl.settings.ServerSettings;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A node's HTTP port. It answers from the moment it starts, before the node is ready. */
public final class HttpServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);

  /** How long the last replies get to leave Pekko's buffers before connections are reset. */
  private static final Duration FLUSH = Duration.ofMillis(200);

  private static final String PEKKO_SETTINGS =
      """
      pekko.http.server {
        server-header = ""
        max-connections = 1024
        backlog = 1024
        bind-timeout = 30s
        socket-options { tcp-no-delay = on, so-reuse-address = on }
        raw-request-uri-header = on
        # A load balancer's probe may be HTTP/1.0, which need not name a host.
        default-host-header = "localhost"
        # Pekko's timeout answers 503, which here promises that nothing was written.
        request-timeout = off
        # Pekko resets a connection this long after its body broke off, answered or not.
        # But it takes several times as long to notice that a reader has left.
        stream-cancellation-delay = 500ms
        parsing {
          uri-parsing-mode = relaxed
          # Shorter than any request of a Redis client, which would otherwise wait in silence.
          max-method-length = 12
          max-uri-length = 16k
          max-chunk-size = 4m
          modeled-header-parsing = off
          illegal-header-warnings = off
        }
      }
      """;

  private final Reception reception;
  private final ServerBinding binding;
  private final Limits limits;
  private boolean closed;

  private HttpServer(Reception reception, ServerBinding binding, Limits limits) {
    this.reception = reception;
    this.binding = binding;
    this.limits = limits;
  }

  /**
   * Binds the host and HTTP port in a node's settings.
   *
   * @throws UncheckedIOException if they cannot be bound
   */
  public static HttpServer start(Node node) {
    return start(node, Limits.of(node.settings()));
  }

  static HttpServer start(Node node, Limits limits) {
    Address address =
        new Address(
            node.settings().host(),
            node.settings()
                .httpPort()
                .orElseThrow(() -> new IllegalArgumentException("this node has no http-port")));
    Reception reception = new Reception(node, limits);
    CompletionStage<ServerBinding> binding =
        Http.get(node.localSystem())
            .newServerAt(address.host(), address.port())
            .withSettings(pekkoSettings(node, reception, limits))
            .bind(reception::answer);
    try {
      return new HttpServer(reception, binding.toCompletableFuture().join(), limits);
    } catch (CompletionException e) {
      Throwable cause = e;
      while (cause.getCause() != null) {
        cause = cause.getCause();
      }
      throw new UncheckedIOException(
          "cannot listen for HTTP on "
              + address
              + " ("
              + cause.getMessage()
              + "); free the port, or choose another http-port or host",
          new IOException(cause));
    }
  }

  private static ServerSettings pekkoSettings(Node node, Reception reception, Limits limits) {
    // Longer than any request can be silent: a body's transfer, and a batch's waits.
    Duration idle = limits.transfer().plus(limits.patience().multipliedBy(3));
    Config config =
        ConfigFactory.parseMap(Map.of("pekko.http.server.idle-timeout", idle.toMillis() + "ms"))
            .withFallback(ConfigFactory.parseString(PEKKO_SETTINGS))
            .withFallback(node.localSystem().settings().config());
    return ServerSettings.create(config)
        .withParsingErrorHandler(MalformedRequests.class.getName())
        .withTerminationDeadlineExceededResponse(
            Problem.inDoubt("this node shut down first; a write may or may not have been applied")
                .toResponse()
                .addHeaders(reception.headers()));
  }

  public int port() {
    return binding.localAddress().getPort();
  }

  /** Stops accepting, gives the requests in flight time to finish, and ends every connection. */
  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      await(binding.unbind());
      // Pekko's own termination would cut off a reply that has begun to leave.
      if (!reception.drain(limits.patience().multipliedBy(2))) {
        LOG.warn("HTTP port {} is closing with requests unfinished", port());
      }
      Thread.sleep(FLUSH.toMillis());
      await(binding.terminate(FLUSH));
    } catch (InterruptedException e) {
      binding.terminate(Duration.ZERO);
      Thread.currentThread().interrupt();
    }
  }

  private void await(CompletionStage<?> step) throws InterruptedException {
    try {
      step.toCompletableFuture().get(limits.patience().toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      LOG.warn("HTTP port {} did not close cleanly", port(), e);
    }
  }
}
