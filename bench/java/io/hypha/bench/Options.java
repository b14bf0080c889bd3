package io.hypha.bench;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;

/** The command line of {@code bench/run}. */
@Command(
    name = "bench/run",
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    description = "Measures Hypha beside Hazelcast and Redis, and prints a report in Markdown.",
    footer = "For other measurements, see bench/run rebalance --help and bench/run repair --help.")
final class Options {
  /** How long each part of the run takes. */
  record Schedule(
      Duration warmMinimum, Duration warmCap, int rounds, Duration round, Duration fault) {}

  private static final Schedule FULL =
      new Schedule(seconds("120"), seconds("180"), 6, seconds("2"), seconds("8"));
  private static final Schedule SMOKE =
      new Schedule(Duration.ZERO, seconds("2"), 1, seconds("0.5"), seconds("5"));

  @Option(
      names = "--products",
      split = ",",
      paramLabel = "NAME",
      description = "Any of hypha, hazelcast, redis. Default: all.")
  Set<Product> products = EnumSet.allOf(Product.class);

  @Option(
      names = "--loads",
      split = ",",
      paramLabel = "NAME",
      description = "Any of set-pipelined, set, set-single, get-pipelined. Default: all.")
  Set<Load> loads = EnumSet.allOf(Load.class);

  @Option(
      names = "--warm-min",
      paramLabel = "SECONDS",
      description = "The shortest warm-up of a product on the JVM. Default: 120.")
  @Nullable Duration warmMinimum;

  @Option(
      names = "--warm-cap",
      paramLabel = "SECONDS",
      description = "The longest warm-up. It overrules the shortest. Default: 180.")
  @Nullable Duration warmCap;

  @Option(names = "--rounds", paramLabel = "N", description = "Measured rounds. Default: 6.")
  @Nullable Integer rounds;

  @Option(
      names = "--round",
      paramLabel = "SECONDS",
      description = "One load on one product in one round. Default: 2.")
  @Nullable Duration round;

  @Option(
      names = "--fault",
      paramLabel = "SECONDS",
      description = "How long clients write on after a fault; 0 leaves the faults out. Default: 8.")
  @Nullable Duration fault;

  @Option(
      names = "--hypha-jvm",
      paramLabel = "FLAG",
      description = "One more JVM flag for Hypha's nodes. May be repeated.")
  List<String> hyphaFlags = new ArrayList<>();

  @Option(names = "--smoke", description = "Default to durations that only show that it works.")
  boolean smoke;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  boolean help;

  Schedule schedule() {
    Schedule usual = smoke ? SMOKE : FULL;
    return new Schedule(
        requireNonNullElse(warmMinimum, usual.warmMinimum()),
        requireNonNullElse(warmCap, usual.warmCap()),
        requireNonNullElse(rounds, usual.rounds()),
        requireNonNullElse(round, usual.round()),
        requireNonNullElse(fault, usual.fault()));
  }

  /**
   * @throws ParameterException if the arguments make no sense
   */
  static CommandLine parse(String... args) {
    Options options = new Options();
    CommandLine line =
        new CommandLine(options)
            .registerConverter(Duration.class, Options::seconds)
            .registerConverter(Product.class, name -> choose(Product.values(), name))
            .registerConverter(Load.class, name -> choose(Load.values(), name));
    line.parseArgs(args);
    if (options.products.isEmpty() || options.loads.isEmpty()) {
      throw new ParameterException(line, "--products and --loads each need at least one name");
    }
    if (options.schedule().rounds() < 1 || options.schedule().round().toMillis() < 100) {
      throw new ParameterException(line, "--rounds must be at least 1, and --round at least 0.1");
    }
    Duration fault = options.schedule().fault();
    if (!fault.isZero() && fault.toSeconds() < 1) {
      // Clients must still be writing when the fault strikes, or it would seem to cost nothing.
      throw new ParameterException(line, "--fault must be 0, or at least 1");
    }
    return line;
  }

  static Duration seconds(String text) {
    if (!text.matches("\\d{1,5}(\\.\\d{1,3})?")) {
      throw new TypeConversionException("'" + text + "' is not a number of seconds, such as 2.5");
    }
    return Duration.parse("PT" + text + "S");
  }

  static <E extends Enum<E>> E choose(E[] choices, String name) {
    List<String> names =
        Stream.of(choices).map(e -> e.name().toLowerCase(Locale.ROOT).replace('_', '-')).toList();
    if (!names.contains(name)) {
      throw new TypeConversionException("'" + name + "' is not one of " + names);
    }
    return choices[names.indexOf(name)];
  }
}
