package io.hypha.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command line of {@code bench/run repair}. */
@Command(
    name = "bench/run repair",
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    description =
        "Measures what Hypha's repair moves and how long it takes, and the cost of idling.")
final class RepairOptions {
  @Option(
      names = "--hypha-jvm",
      paramLabel = "FLAG",
      description = "One more JVM flag for Hypha's nodes. May be repeated.")
  List<String> hyphaFlags = new ArrayList<>();

  @Option(names = "--smoke", description = "Use a size and durations that only show that it works.")
  boolean smoke;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  boolean help;

  int keys() {
    return smoke ? 100_000 : 1_000_000;
  }

  /** The length of each of the stretches over which idling is measured. */
  Duration idle() {
    return Duration.ofSeconds(smoke ? 1 : 60);
  }

  static CommandLine parse(String... args) {
    CommandLine line = new CommandLine(new RepairOptions());
    line.parseArgs(args);
    return line;
  }
}
