package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;

/** One rebalance, as a node's JSON describes it. */
record RebalanceReport(JsonNode json) {
  static final List<String> COLUMNS =
      List.of("NUMBER", "STATE", "CAUSE", "STARTED", "TOOK", "KEYS", "BYTES", "REASON");

  static Optional<RebalanceReport> of(JsonNode json) {
    return json.isObject() ? Optional.of(new RebalanceReport(json)) : Optional.empty();
  }

  long number() {
    return json.path("number").asLong();
  }

  String name() {
    return "rebalance " + number();
  }

  String state() {
    return json.path("state").asText();
  }

  boolean isRunning() {
    return !json.hasNonNull("ended_at");
  }

  boolean isComplete() {
    return state().equals("complete");
  }

  /** Whether it set out to take this node's ranges. It may complete with some of them unmoved. */
  boolean drains(String id) {
    return Text.ids(json.path("leaving")).contains(id);
  }

  Optional<Integer> percent() {
    return Optional.of(json.path("percent")).filter(JsonNode::isNumber).map(JsonNode::asInt);
  }

  Optional<Duration> timeLeft() {
    return Optional.of(json.path("seconds_left"))
        .filter(JsonNode::isNumber)
        .map(left -> Duration.ofSeconds(left.asLong()));
  }

  /** All that matters of it, in one line. */
  String summary() {
    String title = "%s (%s): ".formatted(name(), cause());
    if (isRunning()) {
      return title + progress();
    }
    return title
        + "%s after %s, %s and %s moved"
            .formatted(
                state(),
                took(),
                Text.count(json.path("keys"), "key"),
                Text.bytes(json.path("bytes")))
        + (reason().isEmpty() ? "" : "; " + reason());
  }

  /** Why it did not complete. */
  String failure() {
    return "%s %s: %s"
        .formatted(name(), state().equals("cancelled") ? "was cancelled" : state(), reason());
  }

  List<String> row() {
    return List.of(
        String.valueOf(number()),
        state(),
        cause(),
        time("started_at").truncatedTo(ChronoUnit.SECONDS).toString(),
        isRunning() ? "-" : took(),
        Text.number(json.path("keys")),
        Text.bytes(json.path("bytes")),
        reason());
  }

  private String progress() {
    JsonNode total = json.path("total");
    if (total.path("copies").asInt() == 0) {
      return state();
    }
    return "%s, %d%%, %s of %s, %s of %s%s"
        .formatted(
            state(),
            percent().orElse(0),
            Text.number(json.path("keys")),
            Text.count(total.path("keys"), "key"),
            Text.bytes(json.path("bytes")),
            Text.bytes(total.path("bytes")),
            timeLeft().map(left -> ", " + Text.time(left) + " left").orElse(""));
  }

  /** Such as "join +d -b", where d gets its first ranges and b loses its last. */
  private String cause() {
    StringBuilder text = new StringBuilder(json.path("cause").asText());
    json.path("joining").forEach(id -> text.append(" +").append(id.asText()));
    json.path("leaving").forEach(id -> text.append(" -").append(id.asText()));
    return text.toString();
  }

  private String reason() {
    return json.path("reason").asText("");
  }

  /** Two leaders' clocks may have given the two times. */
  private String took() {
    Duration took = Duration.between(time("started_at"), time("ended_at"));
    return Text.time(took.isNegative() ? Duration.ZERO : took);
  }

  private Instant time(String field) {
    return Instant.parse(json.path(field).asText());
  }
}
