package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Keyspace;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.pekko.http.javadsl.model.HttpResponse;

/** {@code /put}, {@code /get} and {@code /del}: JSON on the default bucket. */
final class ShortForms {
  private final Keyspace bucket;

  ShortForms(Keyspace bucket) {
    this.bucket = bucket;
  }

  List<Route> routes() {
    return List.of(
        Route.of("POST", "/put", (exchange, path) -> put(exchange), "consistency"),
        Route.of("GET", "/get", (exchange, path) -> get(exchange), "key", "consistency"),
        Route.of(
            "DELETE",
            "/del",
            (exchange, path) -> delete(exchange),
            "key",
            "version",
            "consistency"));
  }

  private CompletableFuture<HttpResponse> put(Exchange exchange) {
    Keyspace writing = exchange.writing(bucket);
    return exchange
        .json()
        .thenApply(body -> Write.Put.of(body.allowOnly(Write.Put.FIELDS)))
        .thenCompose(
            put -> put.run(exchange, writing).thenApply(result -> reply(put.key(), result)));
  }

  private CompletableFuture<HttpResponse> get(Exchange exchange) {
    byte[] key = exchange.target().key();
    return exchange
        .fetch(exchange.reading(bucket), key)
        .thenApply(
            entry -> {
              if (entry.valueLength() > Json.MAX_SIZE) {
                throw Problem.tooLarge(
                    "the value is too large for JSON; get it from /v1/buckets/default/keys/{key}");
              }
              return reply(key, Json.putEntry(Json.object(), entry));
            });
  }

  private CompletableFuture<HttpResponse> delete(Exchange exchange) {
    byte[] key = exchange.target().key();
    Condition condition =
        exchange.target().text("version").map(Options::version).orElse(Condition.ALWAYS);
    return new Write.Delete(key, condition)
        .run(exchange, exchange.writing(bucket))
        .thenApply(result -> reply(key, result));
  }

  private static HttpResponse reply(byte[] key, ObjectNode result) {
    return Json.reply(Json.putBytes(Json.object(), "key", key).setAll(result));
  }
}
