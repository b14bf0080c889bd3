package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.rebalance.Dispute;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.rebalance.Loss;
import io.hypha.internal.rebalance.RebalanceStatus;
import io.hypha.internal.rebalance.RepairStatus;
import io.hypha.internal.rebalance.Report;
import io.hypha.internal.rebalance.Vitals;
import io.hypha.internal.replication.Holding;
import java.util.List;

/** How health, rebalances and losses are spelt in JSON. A figure that is not known is null. */
final class ClusterJson {
  private ClusterJson() {}

  static ObjectNode of(Health health) {
    ObjectNode json =
        Json.object()
            .put("status", Json.word(health.status()))
            .put("total_keys", health.totalKeys())
            .put("under_replicated", health.underReplicated())
            .put("over_replicated", health.overReplicated())
            .put("target_replicas", health.targetReplicas())
            .put("cluster_size", health.nodes().size())
            .put("degraded_ranges", health.degradedRanges())
            .put("critical_ranges", health.criticalRanges());
    ArrayNode nodes = json.putArray("nodes");
    for (Health.Share share : health.nodes()) {
      nodes
          .addObject()
          .put("id", share.node().name())
          .put("clock_skew_ms", share.vitals().clockSkewMillis())
          .put("clock_skewed", share.vitals().clockSkewed());
    }
    ObjectNode disputed = json.putObject("disputed_buckets");
    for (Dispute dispute : health.disputes()) {
      ObjectNode sides = disputed.putObject(dispute.bucket());
      dispute.sides().forEach((policy, ids) -> Json.putIds(sides, policy, ids));
    }
    return json;
  }

  static ObjectNode of(RepairStatus status) {
    ObjectNode json = Json.object();
    ArrayNode nodes = json.putArray("nodes");
    for (Report report : status.nodes()) {
      Vitals.Repair repair = report.vitals().repair();
      nodes
          .addObject()
          .put("id", report.node().id().name())
          .put("incarnation", report.node().incarnation())
          .put("ranges_repairing", repair.repairing())
          .put("ranges_catching_up", repair.catchingUp())
          .put("repair_comparisons", repair.comparisons())
          .put("repair_keys", repair.keys())
          .put("repair_bytes_sent", repair.bytesSent())
          .put(
              "bytes_received", report.holdings().stream().mapToLong(Holding::bytesReceived).sum());
    }
    return Json.putIds(json, "missing", status.missing());
  }

  /** A node that can count nothing can vouch for no range. */
  static ObjectNode unknownHealth(Problem problem) {
    ObjectNode health = of(new Health(0, 0, 0, 0, 0, 0, List.of()));
    health.properties().forEach(figure -> figure.setValue(health.nullNode()));
    return health.put("status", Json.word(Health.Status.CRITICAL)).set("problem", problem.toJson());
  }

  /** As the control log has it, without the progress that must be measured. */
  static ObjectNode of(Rebalance rebalance) {
    ObjectNode json =
        Json.object()
            .put("number", rebalance.number())
            .put("state", Json.word(rebalance.state()))
            .put("cause", Json.word(rebalance.cause()));
    Json.putIds(json, "joining", rebalance.joining());
    Json.putIds(json, "leaving", rebalance.leaving());
    json.put("started_at", Json.time(rebalance.startedAt()))
        .put("ended_at", rebalance.isRunning() ? null : Json.time(rebalance.endedAt()))
        .put("reason", rebalance.reason().isEmpty() ? null : rebalance.reason());
    return putAmount(json, rebalance.moved())
        .putNull("total")
        .put("percent", rebalance.state() == Rebalance.State.COMPLETE ? Integer.valueOf(100) : null)
        .putNull("seconds_left");
  }

  static ObjectNode of(RebalanceStatus status) {
    ObjectNode json = of(status.rebalance());
    putAmount(json.putObject("total"), status.total());
    return json.put("percent", status.percent())
        .put(
            "seconds_left",
            status.timeLeft().map(left -> left.plusMillis(999).toSeconds()).orElse(null));
  }

  static ObjectNode of(Loss loss) {
    ObjectNode json = Json.putIds(Json.object(), "missing", loss.missing());
    return Json.putIds(json, "survivors", loss.survivors())
        .put("weakened_ranges", loss.weakened())
        .put("emptied_ranges", loss.emptied());
  }

  private static ObjectNode putAmount(ObjectNode json, Rebalance.Amount amount) {
    return json.put("copies", amount.copies())
        .put("keys", amount.keys())
        .put("bytes", amount.bytes());
  }
}
