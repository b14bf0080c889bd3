package io.hypha.multijvm;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One rebalance, as a node's {@code /cluster/rebalance} gave it. */
record Rebalance(JsonNode json) {
  /** Newest first. */
  static List<Rebalance> history(ServerProcess observer) {
    return observer
        .get("/cluster/rebalance")
        .required("history")
        .valueStream()
        .map(Rebalance::new)
        .toList();
  }

  static Optional<Rebalance> running(ServerProcess observer) {
    return history(observer).stream().filter(Rebalance::isRunning).findAny();
  }

  /** Waits until the latest rebalance is in a state. It looks often, since some are brief. */
  static Rebalance await(ServerProcess observer, String state) {
    return Cluster.await("a rebalance is " + state)
        .pollInterval(Duration.ofMillis(20))
        .until(() -> history(observer), all -> !all.isEmpty() && all.get(0).state().equals(state))
        .get(0);
  }

  /** The same rebalance, as the node has it now. */
  Rebalance at(ServerProcess observer) {
    return history(observer).stream()
        .filter(each -> each.number() == number())
        .findAny()
        .orElseThrow(() -> new AssertionError(observer + " does not know " + this));
  }

  Rebalance awaitEnd(ServerProcess observer) {
    return Cluster.await("rebalance " + number() + " ends")
        .until(() -> at(observer), now -> !now.isRunning());
  }

  long number() {
    return json.required("number").asLong();
  }

  String state() {
    return json.required("state").asText();
  }

  String cause() {
    return json.required("cause").asText();
  }

  Stream<String> leaving() {
    return json.required("leaving").valueStream().map(JsonNode::asText);
  }

  boolean isRunning() {
    return json.required("ended_at").isNull();
  }

  Instant endedAt() {
    return Instant.parse(json.required("ended_at").asText());
  }
}
