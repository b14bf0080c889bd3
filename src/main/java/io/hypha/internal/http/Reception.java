package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.hypha.internal.node.Node;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.pekko.actor.Cancellable;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.http.javadsl.model.HttpEntities;
import org.apache.pekko.http.javadsl.model.HttpEntity;
import org.apache.pekko.http.javadsl.model.HttpHeader;
import org.apache.pekko.http.javadsl.model.HttpRequest;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.javadsl.model.headers.Connection;
import org.apache.pekko.http.javadsl.model.headers.RawHeader;
import org.apache.pekko.stream.javadsl.Source;
import org.apache.pekko.util.ByteString;

/**
 * Sees each request through to the last byte of its reply: counts it as in flight, lends it a part
 * of the budget, and turns whatever fails into a problem document.
 */
final class Reception {
  private static final int SLICE = 64 << 10;

  private final Node node;
  private final Limits limits;
  private final Router router;
  private final Budget budget;
  private final List<HttpHeader> headers;

  // One party for each request in flight, and one that leaves in drain().
  private final Phaser inFlight = new Phaser(1);
  private volatile boolean draining;

  Reception(Node node, Limits limits) {
    this.node = node;
    this.limits = limits;
    router = new Router(node);
    budget = new Budget(limits.bodyBytes());
    headers =
        List.of(
            RawHeader.create("X-Hypha-Node", node.self().id().name()),
            RawHeader.create("X-Content-Type-Options", "nosniff"),
            RawHeader.create("Cache-Control", "no-cache"));
  }

  /** What every reply carries. */
  List<HttpHeader> headers() {
    return headers;
  }

  CompletionStage<HttpResponse> answer(HttpRequest request) {
    inFlight.register();
    Budget.Lease lease = budget.lease();
    AtomicBoolean ended = new AtomicBoolean();
    Runnable end =
        () -> {
          if (!ended.getAndSet(true)) {
            lease.release();
            inFlight.arriveAndDeregister();
          }
        };
    Exchange exchange = new Exchange(request, node, limits, lease);
    return completedFuture(exchange)
        .thenCompose(this::route)
        .exceptionally(failure -> Problem.of(failure).toResponse())
        .thenApply(reply -> send(exchange, reply.addHeaders(headers), end))
        .thenApply(reply -> draining ? reply.addHeader(Connection.create("close")) : reply);
  }

  private CompletableFuture<HttpResponse> route(Exchange exchange) {
    if (draining) {
      throw Problem.unavailable("this node is shutting down; nothing was changed, so try another");
    }
    return router.answer(exchange);
  }

  private HttpResponse send(Exchange exchange, HttpResponse reply, Runnable end) {
    HttpEntity.Strict whole = (HttpEntity.Strict) reply.entity();
    ByteString data = whole.getData();
    Source<ByteString, ?> stream;
    if (data.size() > Budget.ALLOWANCE && !exchange.method().equals("HEAD")) {
      stream = inSlices(data, end);
    } else {
      end.run();
      if (data.isEmpty() || !exchange.body().isArriving(exchange.header("Expect").isPresent())) {
        return reply;
      }
      stream = Source.single(data).concat(exchange.body().dropRest());
    }
    return reply.withEntity(HttpEntities.create(whole.getContentType(), data.size(), stream));
  }

  /** Only a stream tells when a slow reader has all of a reply. */
  private Source<ByteString, ?> inSlices(ByteString data, Runnable end) {
    // Pekko never starts the stream if the caller has gone.
    ActorSystem<?> system = node.localSystem();
    Cancellable abandoned =
        system.scheduler().scheduleOnce(Duration.ofSeconds(2), end, system.executionContext());
    return Source.range(0, data.size() - 1, SLICE)
        .map(from -> data.drop(from).take(SLICE))
        .completionTimeout(limits.transfer())
        .watchTermination(
            (unused, done) -> {
              abandoned.cancel();
              return done.whenCompleteAsync(
                  (sent, failure) -> end.run(), system.executionContext());
            });
  }

  /** Refuses further requests, and says whether those in flight ended in time. Call it once. */
  boolean drain(Duration patience) throws InterruptedException {
    draining = true;
    try {
      inFlight.awaitAdvanceInterruptibly(
          inFlight.arriveAndDeregister(), patience.toMillis(), TimeUnit.MILLISECONDS);
      return true;
    } catch (TimeoutException e) {
      return false;
    }
  }
}
