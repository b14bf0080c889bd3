package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.jspecify.annotations.Nullable;

/**
 * Many gets, puts and deletes, each with a result of its own. All are checked before any runs. They
 * run a window at a time, which bounds the values in flight and keeps each key's in order.
 */
final class Batch {
  static final int MAX_OPERATIONS = 1000;

  private static final int WINDOW = 32;
  private static final List<String> GET_FIELDS = List.of("op", "key", "key_base64");
  private static final List<String> DELETE_FIELDS = List.of("op", "key", "key_base64", "version");
  private static final List<String> PUT_FIELDS =
      Stream.concat(Stream.of("op"), Write.Put.FIELDS.stream()).toList();

  private interface Step {
    CompletableFuture<ObjectNode> run();
  }

  private final Exchange exchange;
  private final Keyspace bucket;
  private final List<Step> steps = new ArrayList<>();
  private final ObjectNode reply = Json.object();
  private final ArrayNode results = reply.putArray("results");
  private final AtomicLong valueBytes = new AtomicLong();
  private final long startedAt = System.nanoTime();

  private Batch(Exchange exchange, Keyspace bucket, JsonNode operations) {
    this.exchange = exchange;
    this.bucket = exchange.reading(bucket);
    if (operations.size() > MAX_OPERATIONS) {
      throw Problem.tooLarge(
          "a batch takes at most " + MAX_OPERATIONS + " operations; split this one");
    }
    for (JsonNode operation : operations) {
      steps.add(parse(new Fields(operation, "operations[" + steps.size() + "]")));
    }
  }

  static CompletableFuture<HttpResponse> answer(Exchange exchange, Keyspace bucket) {
    return exchange
        .json()
        .thenApply(body -> body.allowOnly(List.of("operations")).array("operations"))
        .thenCompose(operations -> new Batch(exchange, bucket, operations).runRest())
        .thenApply(Json::reply);
  }

  private Step parse(Fields fields) {
    String op = fields.text("op");
    return switch (op) {
      case "get" -> get(fields.allowOnly(GET_FIELDS).bytes("key"));
      case "put" -> write(Write.Put.of(fields.allowOnly(PUT_FIELDS)));
      case "delete" ->
          write(new Write.Delete(fields.allowOnly(DELETE_FIELDS).bytes("key"), fields.condition()));
      default -> throw fields.bad("has the op " + Problem.quote(op) + "; use get, put or delete");
    };
  }

  private Step write(Write write) {
    Keyspace writing = exchange.writing(bucket);
    return () -> write.run(exchange, writing);
  }

  private Step get(byte[] key) {
    return () ->
        valueBytes.get() > Json.MAX_SIZE
            ? CompletableFuture.failedFuture(replyFull())
            : exchange
                .read(bucket.get(key))
                .thenApply(found -> admit(found.orElseThrow(Problem::noSuchKey)));
  }

  private ObjectNode admit(Entry entry) {
    if (entry.valueLength() > Json.MAX_SIZE
        || valueBytes.addAndGet(entry.valueLength()) > Json.MAX_SIZE) {
      throw replyFull();
    } else if (!exchange.tryHold(entry.valueLength())) {
      throw Exchange.busy();
    }
    return Json.putEntry(Json.object(), entry);
  }

  private static Problem replyFull() {
    return Problem.tooLarge(
        "a reply holds at most " + Json.MAX_SIZE + " bytes of values; get this key by itself");
  }

  private CompletableFuture<ObjectNode> runRest() {
    // Or else a cluster that is down would cost a timeout for each window.
    if (System.nanoTime() - startedAt > exchange.patience().toNanos()) {
      ObjectNode skipped =
          Problem.unavailable("the batch ran out of time before this operation began").toJson();
      while (results.size() < steps.size()) {
        results.add(skipped);
      }
    }
    if (results.size() == steps.size()) {
      return completedFuture(reply);
    }
    List<CompletableFuture<ObjectNode>> window = new ArrayList<>();
    for (Step step :
        steps.subList(results.size(), Math.min(results.size() + WINDOW, steps.size()))) {
      window.add(step.run().handle(Batch::result));
    }
    return CompletableFuture.allOf(window.toArray(CompletableFuture<?>[]::new))
        .thenCompose(
            all -> {
              window.forEach(result -> results.add(result.join()));
              return runRest();
            });
  }

  private static ObjectNode result(ObjectNode fields, @Nullable Throwable failure) {
    return failure == null
        ? Json.object().put("status", 200).setAll(fields)
        : Problem.of(failure).toJson();
  }
}
