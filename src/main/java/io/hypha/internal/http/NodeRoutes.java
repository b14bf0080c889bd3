package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.NodeStats;
import io.hypha.internal.replication.Census;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Seats;
import io.hypha.internal.ring.Slots;
import io.hypha.internal.store.Entry;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.jspecify.annotations.Nullable;

/** The routes that describe this node and where it takes each range to be. */
final class NodeRoutes {
  private final Node node;
  private final CompletableFuture<Void> ready;

  NodeRoutes(Node node) {
    this.node = node;
    this.ready = node.ready().toCompletableFuture();
  }

  List<Route> routes() {
    return List.of(
        report("/health", () -> status("ok")),
        report("/health/ready", this::readiness),
        report("/stats", this::stats),
        report("/cluster/ring", this::ranges),
        Route.of("GET", "/dist/owners", (exchange, path) -> owners(exchange), "key", "bucket"));
  }

  private static Route report(String template, Supplier<ObjectNode> report) {
    return Route.of("GET", template, (exchange, path) -> completedFuture(Json.reply(report.get())));
  }

  private ObjectNode status(String status) {
    return Json.object().put("status", status).put("node", node.self().id().name());
  }

  private ObjectNode readiness() {
    if (!ready.isDone()) {
      throw Problem.unavailable("this node is still finding its cluster or catching up");
    } else if (ready.isCompletedExceptionally()) {
      throw Problem.unavailable("this node could not join its cluster; see its log");
    }
    return status("ready");
  }

  private ObjectNode stats() {
    NodeStats stats = node.stats();
    Census.Healing healing = stats.healing();
    return Json.object()
        .put("node", node.self().id().name())
        .put("keys", stats.keys())
        .put("tombstones", healing.tombstones())
        // Nothing is evicted.
        .put("evictions", 0)
        .put("memory_bytes", stats.memoryBytes())
        .put("hits", node.commands().hits())
        .put("misses", node.commands().misses())
        .put("ranges_held", stats.rangesHeld())
        .put("ranges_owned", stats.rangesOwned())
        .put("ranges_catching_up", stats.rangesCatchingUp())
        .put("bucket_actors", stats.bucketActors())
        .put("takeovers", stats.takeovers())
        .put("possible_losses", stats.possibleLosses())
        .put("transfer_keys_received", stats.keysReceived())
        .put("transfer_bytes_received", stats.bytesReceived())
        .put("transfer_retries", stats.transferRetries())
        .put("hint_bytes", healing.hintBytes())
        .put("hints_replayed", healing.hintsReplayed())
        .put("hints_dropped", healing.hintsDropped())
        .put("repair_comparisons", healing.comparisons())
        .put("repair_keys", healing.keysRepaired())
        .put("repair_bytes_sent", stats.repairBytesSent())
        .put("ranges_repairing", healing.repairing())
        .put("conflicts", healing.conflicts())
        .put("clock_skew_ms", healing.clockSkewMillis())
        .put("clock_skewed", healing.clockSkewed());
  }

  private ObjectNode ranges() {
    Chart chart = chart();
    ObjectNode reply = Json.object().put("epoch", chart.ringEpoch());
    ArrayNode ranges = reply.putArray("ranges");
    for (int index = 0; index < chart.rangeCount(); index++) {
      ranges.add(describe(chart, new RangeId(index)));
    }
    return reply;
  }

  private CompletableFuture<HttpResponse> owners(Exchange exchange) {
    byte[] key = exchange.target().key();
    Chart chart = chart();
    RangeId range = Slots.rangeOf(key, chart.rangeCount());
    return exchange
        .bucket(exchange.target().text("bucket").orElse(BucketPolicy.DEFAULT_NAME))
        .thenCompose(
            bucket ->
                exchange
                    .read(bucket.peek(key))
                    .handle(
                        (found, failure) ->
                            Json.reply(withAge(describe(chart, range), found, failure))));
  }

  /** Where a key belongs is most worth knowing when it cannot be read, so that is no failure. */
  private static ObjectNode withAge(
      ObjectNode reply, Optional<Entry> found, @Nullable Throwable failure) {
    if (failure != null) {
      return reply.set("problem", Problem.of(failure).toJson());
    }
    return reply
        .put("version", found.map(Entry::version).orElse(null))
        .put("updated_at", found.map(entry -> Json.time(entry.updatedAt())).orElse(null));
  }

  private ObjectNode describe(Chart chart, RangeId range) {
    ObjectNode description =
        Json.object()
            .put("range", range.index())
            .put("owner", node.ownerOf(range).map(NodeId::name).orElse(null));
    Seats seats = chart.seatsOf(range);
    Json.putIds(description, "replicas", seats.replicas());
    return seats.isMoving() ? Json.putIds(description, "target", seats.target()) : description;
  }

  private Chart chart() {
    return node.charter().orElseThrow(Problem::noCluster).chart();
  }
}
