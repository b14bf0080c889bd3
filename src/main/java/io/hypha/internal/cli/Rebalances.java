package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** One look at a cluster's rebalances, and at the nodes that are going. */
record Rebalances(ObjectNode json) {
  static final String PATH = "/cluster/rebalance";

  static Rebalances from(Remote remote) throws IOException, InterruptedException {
    return new Rebalances(remote.call("GET", PATH));
  }

  /** Newest first. */
  Stream<RebalanceReport> history() {
    return StreamSupport.stream(json.path("history").spliterator(), false)
        .map(RebalanceReport::new);
  }

  Optional<RebalanceReport> latest() {
    return history().findFirst();
  }

  Optional<RebalanceReport> running() {
    return latest().filter(RebalanceReport::isRunning);
  }

  Optional<RebalanceReport> numbered(long number) {
    return history().filter(each -> each.number() == number).findAny();
  }

  /** Those that have ended since an earlier look, newest first. */
  Stream<RebalanceReport> endedSince(Rebalances earlier) {
    long known =
        earlier
            .history()
            .filter(each -> !each.isRunning())
            .mapToLong(RebalanceReport::number)
            .max()
            .orElse(0);
    return history().filter(each -> !each.isRunning() && each.number() > known);
  }

  /** "leaving", "left" or "removed"; empty for a node that stays. */
  String departureOf(String id) {
    return json.path("departures").path(id).asText("");
  }

  /** Whether the node has a copy of any range, or is taking one. */
  boolean isHolder(String id) {
    return Text.ids(json.path("holders")).contains(id);
  }

  /** Why the rest may be out of date, or may not change for now. */
  Optional<String> problem() {
    return json.hasNonNull("leader")
        ? Optional.ofNullable(json.at("/problem/detail").textValue())
        : Optional.of("the control log has no leader");
  }
}
