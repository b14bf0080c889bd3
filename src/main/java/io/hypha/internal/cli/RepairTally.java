package io.hypha.internal.cli;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What the nodes that took a call to repair have done since, from their latest figures. */
final class RepairTally {
  private static final List<String> COUNTERS =
      List.of("repair_comparisons", "repair_keys", "repair_bytes_sent");

  private final ObjectNode begun;
  private final Map<String, JsonNode> before = new TreeMap<>();
  private final Map<String, JsonNode> latest = new HashMap<>();

  RepairTally(ObjectNode begun) {
    this.begun = begun;
    begun.path("nodes").forEach(node -> before.put(node.path("id").asText(), node));
  }

  /** Takes the nodes' figures, and says whether any that was at work has got further. */
  boolean update(JsonNode status) {
    boolean advanced = false;
    for (JsonNode node : status.path("nodes")) {
      String id = node.path("id").asText();
      if (before.containsKey(id)) {
        boolean atWork = !isDone(id);
        JsonNode last = latest.put(id, node);
        advanced |=
            atWork
                && (last == null
                    || rangesLeft(last) != rangesLeft(node)
                    || !last.path("bytes_received").equals(node.path("bytes_received")));
      }
    }
    return advanced;
  }

  /** A node that has fallen silent stays as it was last seen. */
  List<String> unfinished() {
    return before.keySet().stream().filter(id -> !isDone(id)).toList();
  }

  String progress() {
    long left = latest.values().stream().mapToLong(RepairTally::rangesLeft).sum();
    return Text.count(LongNode.valueOf(left), "range")
        + " left on "
        + String.join(", ", unfinished());
  }

  ObjectNode toJson() {
    ObjectNode json = begun.objectNode();
    for (String counter : COUNTERS) {
      json.put(counter, before.keySet().stream().mapToLong(id -> gain(id, counter)).sum());
    }
    ArrayNode nodes = json.putArray("nodes");
    for (String id : before.keySet()) {
      ObjectNode node = nodes.addObject().put("id", id);
      COUNTERS.forEach(counter -> node.put(counter, gain(id, counter)));
    }
    unfinished().forEach(json.putArray("unfinished")::add);
    return json.set("missing", begun.path("missing"));
  }

  private boolean isDone(String id) {
    JsonNode node = latest.get(id);
    return node != null && rangesLeft(node) == 0;
  }

  /** A node that has restarted counts from 0. */
  private long gain(String id, String counter) {
    JsonNode first = requireNonNull(before.get(id));
    JsonNode last = latest.getOrDefault(id, first);
    boolean sameRun = first.path("incarnation").equals(last.path("incarnation"));
    return last.path(counter).asLong() - (sameRun ? first.path(counter).asLong() : 0);
  }

  /** A range may count in both. */
  private static long rangesLeft(JsonNode node) {
    return Math.max(
        node.path("ranges_repairing").asLong(), node.path("ranges_catching_up").asLong());
  }
}
