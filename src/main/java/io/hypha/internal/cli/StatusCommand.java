package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(name = "status", description = "Show the cluster's health, its nodes and any rebalance.")
final class StatusCommand implements Callable<Integer> {
  private static final List<String> COLUMNS =
      List.of("NODE", "STATE", "ADDRESS", "ZONE", "RANGES", "OWNED", "KEYS", "MEMORY");

  @Mixin private final Remote remote = new Remote();

  @Override
  public Integer call() throws IOException, InterruptedException {
    JsonNode status = remote.call("GET", "/cluster/status");
    List<List<String>> facts =
        new ArrayList<>(
            List.of(
                List.of("Health", health(status.path("health"))),
                List.of("Ring", "epoch " + status.path("epoch").asLong()),
                List.of("Control log", control(status.path("control"))),
                List.of(
                    "Rebalance",
                    RebalanceReport.of(status.path("rebalance"))
                        .map(RebalanceReport::summary)
                        .orElse("none yet"))));
    for (JsonNode node : status.at("/health/nodes")) {
      if (node.path("clock_skewed").asBoolean()) {
        facts.add(List.of("Clock", skew(node)));
      }
    }
    status
        .at("/health/disputed_buckets")
        .properties()
        .forEach(each -> facts.add(List.of("Bucket", dispute(each.getKey(), each.getValue()))));
    List<List<String>> nodes = new ArrayList<>(List.of(COLUMNS));
    status.path("members").forEach(member -> nodes.add(row(member)));
    remote.print(
        status,
        Stream.of(Text.table(facts), List.of(""), Text.table(nodes))
            .flatMap(List::stream)
            .toList());
    if (!status.path("control").hasNonNull("leader")) {
      remote.say(
          List.of(
              "",
              "Without a leader the ring cannot change. Start the missing nodes again, or, if they",
              "are gone for good, see hypha cluster recover --dry-run."));
    }
    return ExitCode.OK;
  }

  private static String health(JsonNode health) {
    if (health.has("problem")) {
      return "unknown: " + health.at("/problem/detail").asText();
    }
    List<String> parts = new ArrayList<>();
    parts.add(Text.count(health.path("total_keys"), "key"));
    parts.add(Text.count(health.path("target_replicas"), "replica"));
    addIfAny(parts, health.path("critical_ranges"), "critical range");
    addIfAny(parts, health.path("degraded_ranges"), "degraded range");
    addIfAny(parts, health.path("under_replicated"), "under-replicated key");
    addIfAny(parts, health.path("over_replicated"), "over-replicated key");
    return health.path("status").asText() + ": " + String.join(", ", parts);
  }

  private static String skew(JsonNode node) {
    long millis = node.path("clock_skew_ms").asLong();
    return "%s is %s %s its peers; set its clock"
        .formatted(
            node.path("id").asText(),
            Text.time(Duration.ofMillis(millis).abs()),
            millis < 0 ? "behind" : "ahead of");
  }

  private static String dispute(String bucket, JsonNode sides) {
    List<String> parts = new ArrayList<>();
    sides
        .properties()
        .forEach(side -> parts.add(side.getKey() + " on " + Text.list(side.getValue())));
    return bucket + " is declared differently: " + String.join("; ", parts);
  }

  private static void addIfAny(List<String> parts, JsonNode figure, String noun) {
    if (figure.asLong() > 0) {
      parts.add(Text.count(figure, noun));
    }
  }

  private static String control(JsonNode control) {
    return (control.hasNonNull("leader") ? "led by " + control.get("leader").asText() : "no leader")
        + "; voters "
        + Text.list(control.path("voters"));
  }

  private static List<String> row(JsonNode member) {
    String zone = member.path("zone").asText();
    return List.of(
        member.path("id").asText(),
        member.path("state").asText()
            + (member.hasNonNull("departure") ? ", " + member.get("departure").asText() : ""),
        member.path("address").asText(),
        zone.isEmpty() ? "-" : zone,
        Text.number(member.path("ranges_held")),
        Text.number(member.path("ranges_owned")),
        Text.number(member.path("keys")),
        Text.bytes(member.path("memory_bytes")));
  }
}
