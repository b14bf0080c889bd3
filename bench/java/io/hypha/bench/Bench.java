package io.hypha.bench;

import io.hypha.bench.Options.Schedule;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;

/** The entry point, and the benchmark of throughput and faults. */
final class Bench {
  /** Lets replication that no client waited for end before the next turn begins. */
  private static final Duration SETTLE = Duration.ofMillis(200);

  private final Options options;
  private final Schedule schedule;
  private final Report report;
  private final Run run;
  private final Map<Product, Deployment> deployments = new EnumMap<>(Product.class);

  private Bench(Options options) throws IOException {
    this.options = options;
    schedule = options.schedule();
    report = new Report(options.smoke, options.hyphaFlags);
    run = new Run(report);
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    try {
      String[] rest = Arrays.stream(args).skip(1).toArray(String[]::new);
      CommandLine line =
          switch (args.length == 0 ? "" : args[0]) {
            case "rebalance" -> RebalanceOptions.parse(rest);
            case "repair" -> RepairOptions.parse(rest);
            default -> Options.parse(args);
          };
      if (line.isUsageHelpRequested()) {
        line.usage(System.out);
      } else if (line.getCommand() instanceof RebalanceOptions options) {
        System.exit(new RebalanceBench(options).run());
      } else if (line.getCommand() instanceof RepairOptions options) {
        System.exit(new RepairBench(options).run());
      } else {
        System.exit(new Bench(line.getCommand()).run());
      }
    } catch (ParameterException e) {
      System.err.println("bench/run: " + e.getMessage() + "; see --help");
      System.exit(ExitCode.USAGE);
    }
  }

  private int run() throws IOException, InterruptedException {
    try {
      return run.carryOut(this::measure);
    } finally {
      deployments.values().forEach(Deployment::close);
    }
  }

  private void measure() throws InterruptedException, ExecutionException {
    options.products.forEach(product -> deployments.put(product, deploy(product)));
    report.throughput(options, measureThroughput());
    if (deployments.get(Product.HYPHA) instanceof HyphaDeployment hypha) {
      measureFaults(hypha);
    }
  }

  private Deployment deploy(Product product) {
    return switch (product) {
      case HYPHA -> new HyphaDeployment(run.directory, options.hyphaFlags);
      case HAZELCAST -> new HazelcastDeployment(run.directory);
      case REDIS -> new RedisDeployment(run.directory);
    };
  }

  private List<Contender> measureThroughput() throws InterruptedException {
    List<Contender> contenders = new ArrayList<>();
    deployments.forEach(
        (product, deployment) -> {
          run.begin("starting " + product.title);
          deployment.start();
          contenders.add(new Contender(product, deployment, schedule));
        });
    for (Contender each : contenders) {
      run.begin("warming " + each.product.title);
      each.warm(options.loads, run::progress);
    }
    List<Contender> turns = new ArrayList<>(contenders);
    for (int round = 1; round <= schedule.rounds(); round++) {
      for (Load load : options.loads) {
        for (Contender each : turns) {
          Thread.sleep(SETTLE.toMillis());
          String step =
              "measuring " + each.product.title + ", round " + round + ", " + load.title();
          run.beginQuietly(step);
          long rate = Math.round(each.measure(load, schedule.round(), contenders).perSecond());
          run.progress(step + ": " + rate + " a second");
        }
      }
      // Rotating would leave each product always in the wake of the same other one.
      Collections.reverse(turns);
    }
    for (Contender each : contenders) {
      run.begin("reading back from " + each.product.title);
      each.readBack();
    }
    return contenders;
  }

  private void measureFaults(HyphaDeployment hypha)
      throws InterruptedException, ExecutionException {
    if (schedule.fault().isZero()) {
      return;
    }
    run.begin("writing to Hypha through faults");
    deployments.keySet().stream()
        .filter(product -> product != Product.HYPHA)
        .toList()
        .forEach(peer -> deployments.remove(peer).close());
    report.failoverHeading(schedule);
    hypha.measureFaults(schedule.fault(), report::failover);
  }
}
