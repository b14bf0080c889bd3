package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.SiblingSet;
import io.hypha.internal.store.Entry;
import java.util.concurrent.CompletableFuture;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.apache.pekko.http.javadsl.model.StatusCodes;

/** Shows a key's concurrent values, and replaces exactly those that the caller has seen. */
final class SiblingActions {
  private SiblingActions() {}

  static CompletableFuture<HttpResponse> get(Exchange exchange, Keyspace bucket, byte[] key) {
    return exchange
        .read(exchange.reading(bucket).siblings(key))
        .thenApply(
            found -> {
              long size = found.entries().stream().mapToLong(Entry::valueLength).sum();
              if (found.entries().isEmpty()) {
                throw Problem.noSuchKey();
              } else if (size > Json.MAX_SIZE) {
                throw Problem.tooLarge(
                    "the siblings come to %d bytes, and a JSON reply holds %d; read them in Java, or replace them with a plain PUT"
                        .formatted(size, Json.MAX_SIZE));
              } else if (!exchange.tryHold(size)) {
                throw Exchange.busy();
              }
              return Json.reply(describe(found)).addHeader(Preconditions.etag(found.version()));
            });
  }

  static CompletableFuture<HttpResponse> put(Exchange exchange, Keyspace bucket, byte[] key) {
    Keyspace writing = exchange.writing(bucket);
    Lifetime lifetime =
        exchange.target().text("ttl").map(Options::lifetime).orElse(Lifetime.FOREVER);
    Condition unchanged = unchanged(exchange);
    return exchange
        .body()
        .read(bucket.policy().maxValueSize())
        .thenCompose(value -> exchange.write(writing.resolve(key, value, lifetime, unchanged)))
        .thenApply(
            version ->
                KeyRoutes.noContent()
                    .addHeader(Preconditions.etag(version.orElseThrow(Problem::conditionFailed))));
  }

  static CompletableFuture<HttpResponse> delete(Exchange exchange, Keyspace bucket, byte[] key) {
    return exchange
        .write(exchange.writing(bucket).resolve(key, null, Lifetime.FOREVER, unchanged(exchange)))
        .thenApply(
            done -> {
              if (done.isEmpty()) {
                throw Problem.conditionFailed();
              }
              return KeyRoutes.noContent();
            });
  }

  private static Condition unchanged(Exchange exchange) {
    if (exchange.header(Preconditions.IF_MATCH).filter(tags -> !tags.equals("*")).isEmpty()) {
      throw new Problem(
          StatusCodes.PRECONDITION_REQUIRED,
          "send If-Match with the ETag of the siblings that this replaces");
    }
    return Preconditions.of(exchange).both();
  }

  private static ObjectNode describe(SiblingSet found) {
    ObjectNode reply = Json.object().put("version", found.version());
    ArrayNode siblings = reply.putArray("siblings");
    for (Entry entry : found.entries()) {
      ObjectNode sibling = siblings.addObject().put("deleted", entry.isTombstone());
      if (entry.isTombstone()) {
        Json.putAge(sibling, entry);
      } else {
        Json.putEntry(sibling, entry);
      }
    }
    return reply;
  }
}
