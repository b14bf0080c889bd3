package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.hypha.internal.command.Keyspace;
import io.hypha.internal.node.Node;
import io.hypha.internal.replication.Level;
import io.hypha.internal.store.Entry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.apache.pekko.actor.Cancellable;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.http.javadsl.model.HttpHeader;
import org.apache.pekko.http.javadsl.model.HttpRequest;
import org.apache.pekko.http.javadsl.model.headers.RawRequestURI;
import org.jspecify.annotations.Nullable;

/**
 * One request on its way to a reply. Every future that it hands out completes on the actor system's
 * dispatcher and within a time limit, so what follows never runs on an event loop and never hangs.
 */
final class Exchange {
  /** The operator's own time limits give the better reason, whatever request-timeout is. */
  private static final Duration OPERATOR_PATIENCE = Duration.ofSeconds(30);

  private final HttpRequest request;
  private final Node node;
  private final Limits limits;
  private final Budget.Lease lease;
  private final Body body;
  private @Nullable Target target;

  Exchange(HttpRequest request, Node node, Limits limits, Budget.Lease lease) {
    this.request = request;
    this.node = node;
    this.limits = limits;
    this.lease = lease;
    this.body = new Body(request.entity(), node.localSystem(), limits.transfer(), this::hold);
  }

  String method() {
    return request.method().value();
  }

  Target target() {
    if (target == null) {
      target = Target.parse(request.getHeader(RawRequestURI.class).orElseThrow().uri());
    }
    return target;
  }

  Duration patience() {
    return limits.patience();
  }

  /** Every line of a header, as one list. */
  Optional<String> header(String name) {
    List<String> values = new ArrayList<>();
    for (HttpHeader header : request.getHeaders()) {
      if (header.name().equalsIgnoreCase(name)) {
        values.add(header.value());
      }
    }
    return values.isEmpty() ? Optional.empty() : Optional.of(String.join(", ", values));
  }

  CompletableFuture<Keyspace> bucket(String name) {
    return read(node.commands().find(name))
        .thenApply(
            found ->
                found.orElseThrow(
                    () ->
                        Problem.notFound(
                            "there is no bucket "
                                + Problem.quote(name)
                                + "; declare it in the settings, or use 'default'")));
  }

  /** A bucket that reads at the level in the query, if there is one. */
  Keyspace reading(Keyspace bucket) {
    return level().map(bucket::readingAt).orElse(bucket);
  }

  /** A bucket that writes at the level in the query, if there is one. */
  Keyspace writing(Keyspace bucket) {
    Level level = level().orElse(bucket.writeLevel());
    if (!level.appliesToWrites()) {
      throw Problem.badRequest("that consistency is for reads; a write takes one, quorum or all");
    }
    return bucket.writingAt(level);
  }

  private Optional<Level> level() {
    return target().text("consistency").map(Options::level);
  }

  <T> CompletableFuture<T> read(CompletableFuture<T> answer) {
    return await(answer, limits.patience(), Exchange::unanswered);
  }

  <T> CompletableFuture<T> write(CompletableFuture<T> answer) {
    return await(answer, limits.patience(), Exchange::unconfirmed);
  }

  /** Waits for the operator. The stage may be shared, so a late answer fails only a copy of it. */
  <T> CompletableFuture<T> operate(CompletionStage<T> answer) {
    boolean reads = method().equals("GET") || method().equals("HEAD");
    return await(
        answer.toCompletableFuture().copy(),
        OPERATOR_PATIENCE,
        reads ? Exchange::unanswered : Exchange::unconfirmed);
  }

  private static Problem unanswered() {
    return Problem.unavailable("the cluster did not answer in time; try again");
  }

  private static Problem unconfirmed() {
    return Problem.inDoubt(
        "the cluster did not answer in time; the write may or may not be applied");
  }

  /** Reads an entry whose value the reply will hold, once there is room for it. */
  CompletableFuture<Entry> fetch(Keyspace bucket, byte[] key) {
    return read(bucket.get(key))
        .thenCompose(
            found -> {
              int size = found.map(Entry::valueLength).orElse(0);
              // To keep the value while waiting would defeat the budget, so it is read again.
              return tryHold(size)
                  ? completedFuture(found)
                  : hold(size).thenCompose(room -> read(bucket.peek(key)));
            })
        .thenApply(found -> found.orElseThrow(Problem::noSuchKey));
  }

  /** Counts bytes against the budget until the reply has left, if there is room now. */
  boolean tryHold(long bytes) {
    return lease.tryGrow(bytes);
  }

  private CompletableFuture<Void> hold(long bytes) {
    return await(lease.grow(bytes), limits.patience(), Exchange::busy);
  }

  static Problem busy() {
    return Problem.unavailable(
        "this node holds too many large bodies; nothing was changed, so try again");
  }

  /** The body as a JSON object, whatever content type it claims. */
  CompletableFuture<Fields> json() {
    return body.read(Json.MAX_SIZE).thenApply(bytes -> new Fields(Json.read(bytes), "the body"));
  }

  /** For a POST that takes nothing. Some clients cannot send less than an empty object. */
  CompletableFuture<Void> noFields() {
    return body.read(Json.MAX_SIZE)
        .thenAccept(
            bytes -> {
              if (bytes.length > 0) {
                new Fields(Json.read(bytes), "the body").allowOnly(List.of());
              }
            });
  }

  Body body() {
    return body;
  }

  private <T> CompletableFuture<T> await(
      CompletableFuture<T> answer, Duration patience, Supplier<Problem> ifLate) {
    if (answer.isDone()) {
      return answer;
    }
    ActorSystem<?> system = node.localSystem();
    Cancellable timer =
        system
            .scheduler()
            .scheduleOnce(
                patience,
                () -> answer.completeExceptionally(ifLate.get()),
                system.executionContext());
    return answer.whenCompleteAsync((value, failure) -> timer.cancel(), system.executionContext());
  }
}
