package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.Console;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "cluster",
    description = "Repair the cluster as a whole.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = ClusterCommand.Recover.class)
final class ClusterCommand {
  private ClusterCommand() {}

  /** What the cluster gives up with its missing nodes. */
  static List<String> describeLoss(JsonNode loss) {
    JsonNode weakened = loss.path("weakened_ranges");
    JsonNode emptied = loss.path("emptied_ranges");
    List<String> lines = new ArrayList<>();
    if (weakened.asInt() > 0) {
      lines.add(
          "The latest writes may be lost in "
              + Text.count(weakened, "range")
              + " without an intact majority.");
    }
    if (emptied.asInt() > 0) {
      lines.add("Every key is lost in " + Text.count(emptied, "range") + " with no copy left.");
    }
    return lines.isEmpty() ? List.of("Every range keeps an intact majority.") : lines;
  }

  @Command(
      name = "recover",
      description = {
        "Make the nodes that answer the cluster, after the control log has lost its majority.",
        "It first says what may be lost, and on a terminal asks before it goes on."
      })
  static final class Recover implements Callable<Integer> {
    private static final String PATH = "/cluster/recovery";

    @Option(names = "--dry-run", description = "Only say what may be lost.")
    private boolean dryRun;

    @Option(names = "--yes", description = "Do not ask.")
    private boolean yes;

    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      ObjectNode plan = remote.call("GET", PATH);
      List<String> lines = new ArrayList<>();
      lines.add("Survivors: " + Text.list(plan.path("survivors")));
      lines.add("Missing: " + Text.list(plan.path("missing")));
      lines.addAll(describeLoss(plan));
      remote.say(lines);
      if (dryRun) {
        remote.print(plan.put("recovered", false), List.of("Nothing was changed."));
        return ExitCode.OK;
      }
      Optional<Console> console = yes ? Optional.empty() : Terminal.console();
      if (console.isPresent() && !agrees(console.get(), lines)) {
        throw new IOException("not confirmed; nothing was changed");
      }
      // Naming the missing nodes keeps the cluster from giving up any that were not shown.
      ObjectNode result = remote.post(PATH, plan.retain("missing"));
      remote.print(
          result.put("recovered", true),
          List.of("Recovered. The cluster is now " + Text.list(result.path("survivors")) + "."));
      return ExitCode.OK;
    }

    private boolean agrees(Console console, List<String> plan) {
      if (remote.wantsJson()) {
        plan.forEach(line -> console.printf("%s%n", Terminal.harmless(line)));
      }
      String answer = console.readLine("Give up the missing nodes for good? [y/N] ");
      return answer != null && answer.strip().matches("(?i)y|yes");
    }
  }
}
