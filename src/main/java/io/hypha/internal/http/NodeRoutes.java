package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.NodeStats;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Ring;
import io.hypha.internal.ring.Slots;
import io.hypha.internal.store.Entry;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.pekko.http.javadsl.model.HttpResponse;
import org.jspecify.annotations.Nullable;

/** The routes that describe this node and its view of the cluster. */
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
        report("/cluster/members", this::members),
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
    return Json.object()
        .put("node", node.self().id().name())
        .put("keys", stats.keys())
        // A delete leaves no tombstone in a consistent bucket, and nothing is evicted.
        .put("tombstones", 0)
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
        .put("transfer_retries", stats.transferRetries());
  }

  private ObjectNode members() {
    ObjectNode reply = Json.object().put("node", node.self().id().name());
    ArrayNode members = reply.putArray("members");
    for (Member member : node.members()) {
      NodeInfo info = member.node();
      members
          .addObject()
          .put("id", info.id().name())
          .put("state", member.state().name().toLowerCase(Locale.ROOT))
          .put("incarnation", info.incarnation())
          .put("address", info.address().toString())
          .put("zone", info.zone())
          .put("weight", info.weight());
    }
    return reply;
  }

  private ObjectNode ranges() {
    Ring ring = ring();
    ObjectNode reply = Json.object().put("epoch", ring.epoch());
    ArrayNode ranges = reply.putArray("ranges");
    for (int index = 0; index < ring.rangeCount(); index++) {
      ranges.add(describe(ring, new RangeId(index)));
    }
    return reply;
  }

  private CompletableFuture<HttpResponse> owners(Exchange exchange) {
    byte[] key = exchange.target().key();
    Ring ring = ring();
    RangeId range = Slots.rangeOf(key, ring.rangeCount());
    return exchange
        .bucket(exchange.target().text("bucket").orElse(BucketPolicy.DEFAULT_NAME))
        .thenCompose(
            bucket ->
                exchange
                    .read(bucket.peek(key))
                    .handle(
                        (found, failure) ->
                            Json.reply(withAge(describe(ring, range), found, failure))));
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

  private ObjectNode describe(Ring ring, RangeId range) {
    ObjectNode description =
        Json.object()
            .put("range", range.index())
            .put("owner", node.ownerOf(range).map(NodeId::name).orElse(null));
    ArrayNode replicas = description.putArray("replicas");
    ring.replicasOf(range).forEach(id -> replicas.add(id.name()));
    return description;
  }

  private Ring ring() {
    return node.ring()
        .orElseThrow(() -> Problem.unavailable("this node has not found its cluster yet"));
  }
}
