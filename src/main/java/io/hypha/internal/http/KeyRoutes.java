package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.KeyPage;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.command.Lifetime;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.pekko.http.javadsl.model.ContentTypes;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.javadsl.model.StatusCodes;
import org.apache.pekko.http.javadsl.model.headers.RawHeader;
import org.apache.pekko.util.ByteString;

/** The routes under {@code /v1/buckets/{bucket}}. */
final class KeyRoutes {
  private static final String BUCKET = "/v1/buckets/{bucket}";
  private static final String KEY = BUCKET + "/keys/{key}";
  private static final String SIBLINGS = BUCKET + "/siblings/{key}";
  private static final int MAX_PAGE = 1000;

  private interface BucketAction {
    CompletableFuture<HttpResponse> answer(Exchange exchange, Keyspace bucket);
  }

  private interface KeyAction {
    CompletableFuture<HttpResponse> answer(Exchange exchange, Keyspace bucket, byte[] key);
  }

  private KeyRoutes() {}

  static List<Route> routes() {
    return List.of(
        Route.of("GET", KEY, onKey(KeyRoutes::get), "consistency").withPreconditions(),
        Route.of("PUT", KEY, onKey(KeyRoutes::put), "ttl", "consistency").withPreconditions(),
        Route.of("DELETE", KEY, onKey(KeyRoutes::delete), "consistency").withPreconditions(),
        Route.of("GET", SIBLINGS, onKey(SiblingActions::get), "consistency"),
        Route.of("PUT", SIBLINGS, onKey(SiblingActions::put), "ttl", "consistency")
            .withPreconditions(),
        Route.of("DELETE", SIBLINGS, onKey(SiblingActions::delete), "consistency")
            .withPreconditions(),
        Route.of(
            "GET",
            BUCKET + "/keys",
            onBucket(KeyRoutes::list),
            "prefix",
            "cursor",
            "limit",
            "consistency"),
        Route.of("POST", BUCKET + "/batch", onBucket(Batch::answer), "consistency"));
  }

  private static Route.Action onBucket(BucketAction action) {
    return (exchange, path) ->
        exchange
            .bucket(new String(Target.decode(path.group("bucket")), UTF_8))
            .thenCompose(bucket -> action.answer(exchange, bucket));
  }

  private static Route.Action onKey(KeyAction action) {
    return (exchange, path) -> {
      byte[] key = Target.decode(path.group("key"));
      if (key.length == 0) {
        throw Problem.badRequest("the path names no key; add one, or drop the slash to list keys");
      }
      return onBucket((same, bucket) -> action.answer(same, bucket, key)).answer(exchange, path);
    };
  }

  private static CompletableFuture<HttpResponse> get(
      Exchange exchange, Keyspace bucket, byte[] key) {
    Preconditions preconditions = Preconditions.of(exchange);
    return exchange
        .fetch(exchange.reading(bucket), key)
        .thenApply(
            entry -> {
              HttpResponse reply =
                  HttpResponse.create().addHeader(Preconditions.etag(entry.version()));
              if (bucket.hasSiblings(entry)) {
                reply = reply.addHeader(RawHeader.create("X-Hypha-Siblings", "true"));
              }
              if (!preconditions.ifMatch().holdsFor(entry)) {
                throw Problem.conditionFailed();
              } else if (!preconditions.ifNoneMatch().holdsFor(entry)) {
                return reply.withStatus(StatusCodes.NOT_MODIFIED);
              }
              return reply.withEntity(
                  ContentTypes.APPLICATION_OCTET_STREAM,
                  ByteString.fromArrayUnsafe(
                      entry.packed(), entry.valueOffset(), entry.valueLength()));
            });
  }

  private static CompletableFuture<HttpResponse> put(
      Exchange exchange, Keyspace bucket, byte[] key) {
    Keyspace writing = exchange.writing(bucket);
    Lifetime lifetime =
        exchange.target().text("ttl").map(Options::lifetime).orElse(Lifetime.FOREVER);
    Condition condition = Preconditions.of(exchange).both();
    return exchange
        .body()
        .read(bucket.policy().maxValueSize())
        .thenCompose(value -> exchange.write(writing.put(key, value, lifetime, condition)))
        .thenApply(
            version ->
                noContent()
                    .addHeader(Preconditions.etag(version.orElseThrow(Problem::conditionFailed))));
  }

  private static CompletableFuture<HttpResponse> delete(
      Exchange exchange, Keyspace bucket, byte[] key) {
    return exchange
        .write(exchange.writing(bucket).remove(key, Preconditions.of(exchange).both()))
        .thenApply(
            removal ->
                switch (removal) {
                  case REMOVED -> noContent();
                  case ABSENT -> throw Problem.noSuchKey();
                  case CONDITION_FAILED -> throw Problem.conditionFailed();
                });
  }

  private static CompletableFuture<HttpResponse> list(Exchange exchange, Keyspace bucket) {
    Target target = exchange.target();
    byte[] prefix = target.bytes("prefix").orElse(new byte[0]);
    long cursor = Options.cursor(target).orElse(KeyPage.START);
    int limit = Options.limit(target, MAX_PAGE);
    return exchange
        .read(exchange.reading(bucket).scan(cursor, prefix, limit))
        .thenApply(
            page -> {
              if (!exchange.tryHold(page.keys().stream().mapToLong(key -> key.length).sum())) {
                throw Exchange.busy();
              }
              ObjectNode reply = Json.object();
              ArrayNode keys = reply.putArray("keys");
              page.keys().forEach(key -> keys.add(Target.encode(key)));
              return Json.reply(
                  reply.put("cursor", page.isLast() ? null : Long.toString(page.cursor())));
            });
  }

  static HttpResponse noContent() {
    return HttpResponse.create().withStatus(StatusCodes.NO_CONTENT);
  }
}
