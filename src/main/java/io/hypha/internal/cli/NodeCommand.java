package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "node",
    description = "Take a node out of the cluster for good.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {NodeCommand.Leave.class, NodeCommand.Remove.class})
final class NodeCommand {
  private NodeCommand() {}

  /** What both commands take. */
  static final class Subject {
    @Parameters(paramLabel = "ID", description = "The node's id, as hypha status shows it.")
    private String id = "";

    @Option(names = "--no-wait", description = "Return before the node's ranges have moved.")
    private boolean noWait;

    String path(String action) {
      if (id.isEmpty()) {
        throw new WrongUsage("the ID is empty; hypha status lists the nodes");
      }
      return "/cluster/members/" + Remote.percentEncode(id) + "/" + action;
    }
  }

  @Command(
      name = "leave",
      description = "Move a live node's ranges to the others. The node then exits.")
  static final class Leave implements Callable<Integer> {
    @Mixin private final Subject subject = new Subject();
    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      String id = subject.id;
      String path = subject.path("leave");
      if (subject.noWait) {
        remote.print(remote.call("POST", path), List.of("Node " + id + " is leaving."));
        return ExitCode.OK;
      }
      Leaving leaving = new Leaving(id, Rebalances.from(remote));
      ObjectNode result = remote.call("POST", path);
      remote.say(List.of("Node " + id + " is leaving."));
      Leaving.End end =
          new Follower(remote)
              .until(
                  leaving::judge,
                  failure ->
                      remote.isNode(id) ? Optional.of(leaving.silenced()) : Optional.empty());
      result.set("rebalance", end.rebalance().map(RebalanceReport::json).orElse(null));
      if (end.failure().isPresent()) {
        remote.print(result.putNull("departure"), List.of());
        throw new IOException(end.failure().get());
      }
      remote.say(end.rebalance().map(RebalanceReport::summary).stream().toList());
      remote.print(result.put("departure", "left"), List.of("Node " + id + " has left."));
      return ExitCode.OK;
    }
  }

  @Command(
      name = "remove",
      description = "Declare an absent node dead, and accept any loss that follows.")
  static final class Remove implements Callable<Integer> {
    private static final Duration REPLACEMENT_DELAY = Duration.ofSeconds(5);

    @Mixin private final Subject subject = new Subject();
    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      String path = subject.path("remove");
      Rebalances before = Rebalances.from(remote);
      ObjectNode result = remote.call("POST", path);
      remote.say(List.of("Node " + subject.id + " is removed."));
      remote.say(ClusterCommand.describeLoss(result));
      if (subject.noWait) {
        remote.print(result, List.of());
        return ExitCode.OK;
      }
      Optional<RebalanceReport> ended = replacement(before);
      if (ended.isPresent()) {
        result.set("rebalance", ended.get().json());
        return RebalanceCommand.conclude(remote, result, ended.get());
      }
      remote.print(
          result.putNull("rebalance"),
          List.of("No rebalance has begun; hypha status shows one that begins later."));
      return ExitCode.OK;
    }

    /** One that was running already may replace the node, or may only hold up the one that does. */
    private Optional<RebalanceReport> replacement(Rebalances before)
        throws IOException, InterruptedException {
      Follower follower = new Follower(remote);
      long latest = before.latest().map(RebalanceReport::number).orElse(0L);
      if (before.running().isPresent()) {
        RebalanceReport ended = follower.toEnd(latest);
        if (ended.isComplete() && ended.drains(subject.id)) {
          return Optional.of(ended);
        }
      }
      return follower.toEndIfBegun(latest + 1, REPLACEMENT_DELAY);
    }
  }
}
