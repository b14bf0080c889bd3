package io.hypha.internal.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "rebalance",
    description = "Start, follow or cancel a move of ranges.",
    synopsisSubcommandLabel = "COMMAND",
    subcommands = {
      RebalanceCommand.Start.class,
      RebalanceCommand.Status.class,
      RebalanceCommand.Cancel.class,
      RebalanceCommand.History.class
    })
final class RebalanceCommand {
  private static final String NONE = "There has been no rebalance.";

  private RebalanceCommand() {}

  /** Prints a result that holds a rebalance which has ended, and fails unless that is complete. */
  static int conclude(Remote remote, JsonNode result, RebalanceReport ended) throws IOException {
    remote.print(result, ended.isComplete() ? List.of(ended.summary()) : List.of());
    if (!ended.isComplete()) {
      throw new IOException(ended.failure());
    }
    return ExitCode.OK;
  }

  private static int follow(Remote remote, RebalanceReport begun)
      throws IOException, InterruptedException {
    RebalanceReport ended = new Follower(remote).toEnd(begun.number());
    return conclude(remote, ended.json(), ended);
  }

  private static int print(Remote remote, RebalanceReport report) throws IOException {
    remote.print(report.json(), List.of(report.summary()));
    return ExitCode.OK;
  }

  @Command(
      name = "start",
      description = "Begin a rebalance, and follow it to its end. Fails if one is running.")
  static final class Start implements Callable<Integer> {
    @Option(names = "--no-wait", description = "Return once it has begun.")
    private boolean noWait;

    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      RebalanceReport begun = new RebalanceReport(remote.call("POST", Rebalances.PATH));
      return noWait ? print(remote, begun) : follow(remote, begun);
    }
  }

  @Command(name = "status", description = "Show the running rebalance, or else the last one.")
  static final class Status implements Callable<Integer> {
    @Option(names = "--watch", description = "Follow a running one to its end.")
    private boolean watch;

    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      Rebalances now = Rebalances.from(remote);
      if (watch && now.running().isPresent()) {
        return follow(remote, now.running().get());
      }
      remote.print(
          now.latest().map(RebalanceReport::json).orElse(now.json().objectNode()),
          List.of(now.latest().map(RebalanceReport::summary).orElse(NONE)));
      remote.say(
          now.problem().map(problem -> "This may be out of date: " + problem).stream().toList());
      return ExitCode.OK;
    }
  }

  @Command(name = "cancel", description = "End the running rebalance, and keep the ring as it was.")
  static final class Cancel implements Callable<Integer> {
    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      return print(remote, new RebalanceReport(remote.call("DELETE", Rebalances.PATH)));
    }
  }

  @Command(name = "history", description = "List the latest rebalances, newest first.")
  static final class History implements Callable<Integer> {
    @Mixin private final Remote remote = new Remote();

    @Override
    public Integer call() throws IOException, InterruptedException {
      Rebalances now = Rebalances.from(remote);
      List<List<String>> rows =
          Stream.concat(Stream.of(RebalanceReport.COLUMNS), now.history().map(RebalanceReport::row))
              .toList();
      remote.print(
          now.json().deepCopy().retain("history"),
          now.latest().isEmpty() ? List.of(NONE) : Text.table(rows));
      return ExitCode.OK;
    }
  }
}
