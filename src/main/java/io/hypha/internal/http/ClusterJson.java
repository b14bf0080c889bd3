package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.rebalance.Loss;
import io.hypha.internal.rebalance.RebalanceStatus;
import java.util.List;

/** How health, rebalances and losses are spelt in JSON. A figure that is not known is null. */
final class ClusterJson {
  private ClusterJson() {}

  static ObjectNode of(Health health) {
    return Json.object()
        .put("status", Json.word(health.status()))
        .put("total_keys", health.totalKeys())
        .put("under_replicated", health.underReplicated())
        .put("over_replicated", health.overReplicated())
        .put("target_replicas", health.targetReplicas())
        .put("cluster_size", health.nodes().size())
        .put("degraded_ranges", health.degradedRanges())
        .put("critical_ranges", health.criticalRanges());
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
