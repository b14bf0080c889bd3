package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(
    name = "repair",
    description = "Have every node compare its copies with the others' now, and wait for that.")
final class RepairCommand implements Callable<Integer> {
  private static final String PATH = "/cluster/repair";
  private static final Duration INTERVAL = Duration.ofMillis(250);

  @Mixin private final Remote remote = new Remote();
  private final Duration patience;

  RepairCommand() {
    this(Duration.ofMinutes(1));
  }

  /** Takes how long the repair may stand still. While it advances, it may take any time. */
  RepairCommand(Duration patience) {
    this.patience = patience;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    long begunAt = System.nanoTime();
    ObjectNode begun = remote.call("POST", PATH);
    if (begun.path("nodes").isEmpty()) {
      throw new IOException("no node took the call to repair; see hypha status");
    }
    RepairTally tally = new RepairTally(begun);
    follow(tally);
    Duration took = Duration.ofNanos(System.nanoTime() - begunAt);
    ObjectNode result = tally.toJson().put("seconds", (double) took.toMillis() / 1000);
    remote.print(result, describe(result, took));
    if (!tally.unfinished().isEmpty()) {
      throw new IOException(
          "no progress for %s on %s; the repair goes on when it can, so see hypha status"
              .formatted(Text.time(patience), String.join(", ", tally.unfinished())));
    }
    return ExitCode.OK;
  }

  private void follow(RepairTally tally) throws IOException, InterruptedException {
    try (Progress progress = new Progress(remote)) {
      long advancedAt = System.nanoTime();
      while (System.nanoTime() - advancedAt < patience.toNanos()) {
        Thread.sleep(INTERVAL.toMillis());
        ObjectNode status;
        try {
          status = remote.call("GET", PATH);
        } catch (IOException e) {
          progress.waiting(
              e instanceof Remote.Refusal
                  ? String.valueOf(e.getMessage())
                  : "the node does not answer");
          continue;
        }
        if (tally.update(status)) {
          advancedAt = System.nanoTime();
        }
        if (tally.unfinished().isEmpty()) {
          return;
        }
        progress.working("repairing: " + tally.progress());
      }
    }
  }

  private static List<String> describe(JsonNode result, Duration took) {
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("NODE", "COMPARISONS", "KEYS REPAIRED", "SENT")));
    for (JsonNode node : result.path("nodes")) {
      rows.add(
          List.of(
              node.path("id").asText(),
              Text.number(node.path("repair_comparisons")),
              Text.number(node.path("repair_keys")),
              Text.bytes(node.path("repair_bytes_sent"))));
    }
    List<String> lines = new ArrayList<>(Text.table(rows));
    lines.add("");
    lines.add(
        "%s after %s: %s, %s repaired, %s sent."
            .formatted(
                result.path("unfinished").isEmpty() ? "Done" : "Unfinished",
                Text.time(took),
                Text.count(result.path("repair_comparisons"), "comparison"),
                Text.count(result.path("repair_keys"), "key"),
                Text.bytes(result.path("repair_bytes_sent"))));
    if (!result.path("missing").isEmpty()) {
      lines.add(
          "No answer from "
              + Text.list(result.path("missing"))
              + ". A node is repaired when it returns.");
    }
    return lines;
  }
}
