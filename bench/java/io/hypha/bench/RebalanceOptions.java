package io.hypha.bench;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;

/** The command line of {@code bench/run rebalance}. */
@Command(
    name = "bench/run rebalance",
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpWidth = 100,
    description = "Measures the join of a sixth node to five, in Hypha and in Hazelcast.")
final class RebalanceOptions {
  private static final Product[] PRODUCTS = {Product.HYPHA, Product.HAZELCAST};

  /** Each of the bulk clients needs a pipeline's worth of keys. */
  private static final int FEWEST_KEYS = 1_000;

  /** More would not fit the heaps. */
  private static final int MOST_KEYS = 2_000_000;

  private static final int HIGHEST_RATE = 50_000;

  @Option(
      names = "--products",
      split = ",",
      paramLabel = "NAME",
      description = "Any of hypha, hazelcast. Default: both.")
  Set<Product> products = EnumSet.copyOf(List.of(PRODUCTS));

  @Option(
      names = "--keys",
      split = ",",
      paramLabel = "N",
      description = "The sizes to measure. Default: 100000,1000000.")
  @Nullable List<Integer> keys;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description = "Requests a second during a join. Default: 1000.")
  int rate = 1000;

  @Option(names = "--warm", paramLabel = "SECONDS", description = "The warm-up. Default: 45.")
  @Nullable Duration warm;

  @Option(
      names = "--usual",
      paramLabel = "SECONDS",
      description = "How long the usual latency is measured before a join. Default: 6.")
  @Nullable Duration usual;

  @Option(names = "--no-heap", description = "Leave out the second join, which measures the heap.")
  boolean noHeap;

  @Option(
      names = "--hypha-set",
      paramLabel = "KEY=VALUE",
      description = "A setting for Hypha's nodes. May be repeated.")
  List<String> hyphaSettings = new ArrayList<>();

  @Option(
      names = "--hypha-jvm",
      paramLabel = "FLAG",
      description = "One more JVM flag for Hypha's nodes. May be repeated.")
  List<String> hyphaFlags = new ArrayList<>();

  @Option(
      names = "--smoke",
      description = "Default to a size and durations that only show that it works.")
  boolean smoke;

  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  boolean help;

  /** Smallest first, as each size is written over the one before. */
  SortedSet<Integer> sizes() {
    return new TreeSet<>(
        requireNonNullElse(keys, smoke ? List.of(10_000) : List.of(100_000, 1_000_000)));
  }

  Duration warm() {
    return requireNonNullElse(warm, Duration.ofSeconds(smoke ? 2 : 45));
  }

  Duration usual() {
    return requireNonNullElse(usual, Duration.ofSeconds(smoke ? 1 : 6));
  }

  /**
   * @throws ParameterException if the arguments make no sense
   */
  static CommandLine parse(String... args) {
    RebalanceOptions options = new RebalanceOptions();
    CommandLine line =
        new CommandLine(options)
            .registerConverter(Duration.class, Options::seconds)
            .registerConverter(Product.class, name -> Options.choose(PRODUCTS, name));
    line.parseArgs(args);
    SortedSet<Integer> sizes = options.sizes();
    if (options.products.isEmpty() || sizes.isEmpty()) {
      throw new ParameterException(line, "--products and --keys each need at least one value");
    }
    if (sizes.first() < FEWEST_KEYS || sizes.last() > MOST_KEYS) {
      throw new ParameterException(line, "--keys must be from " + FEWEST_KEYS + " to " + MOST_KEYS);
    }
    if (options.rate < 1 || options.rate > HIGHEST_RATE) {
      throw new ParameterException(line, "--rate must be from 1 to " + HIGHEST_RATE);
    }
    if (options.usual().toSeconds() < 1) {
      throw new ParameterException(line, "--usual must be at least 1");
    }
    return line;
  }
}
