package io.hypha.bench;

import io.hypha.bench.Options.Schedule;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;

/** One run, from its command line to its report. Progress goes to standard error. */
final class Bench {
  /** Lets replication that no client waited for end before the next turn begins. */
  private static final Duration SETTLE = Duration.ofMillis(200);

  private final Options options;
  private final Schedule schedule;
  private final Report report;
  private final Path directory;
  private final Map<Product, Deployment> deployments = new EnumMap<>(Product.class);
  private final long began = System.nanoTime();
  private String step = "preparing";

  private Bench(Options options) throws IOException {
    this.options = options;
    schedule = options.schedule();
    report = new Report(options);
    Path parent = Files.createDirectories(Path.of("target", "bench").toAbsolutePath());
    directory = Files.createTempDirectory(parent, "run-");
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    try {
      CommandLine line = Options.parse(args);
      if (line.isUsageHelpRequested()) {
        line.usage(System.out);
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
      options.products.forEach(product -> deployments.put(product, deploy(product)));
      report.throughput(measureThroughput());
      if (deployments.get(Product.HYPHA) instanceof HyphaDeployment hypha) {
        measureFaults(hypha);
      }
      return ExitCode.OK;
    } catch (RuntimeException | ExecutionException | AssertionError e) {
      Throwable cause = e instanceof ExecutionException ? e.getCause() : e;
      if (!(cause instanceof RunFailure)) {
        cause.printStackTrace();
      }
      report.failure("while " + step + ": " + cause.getMessage());
      return ExitCode.SOFTWARE;
    } finally {
      System.out.print(report);
      Files.writeString(directory.resolve("report.md"), report.toString());
      progress("the report and the logs are in " + directory);
      deployments.values().forEach(Deployment::close);
    }
  }

  private Deployment deploy(Product product) {
    return switch (product) {
      case HYPHA -> new HyphaDeployment(directory, options.hyphaFlags);
      case HAZELCAST -> new HazelcastDeployment(directory);
      case REDIS -> new RedisDeployment(directory);
    };
  }

  private List<Contender> measureThroughput() throws InterruptedException {
    List<Contender> contenders = new ArrayList<>();
    deployments.forEach(
        (product, deployment) -> {
          begin("starting " + product.title);
          deployment.start();
          contenders.add(new Contender(product, deployment, schedule));
        });
    for (Contender each : contenders) {
      begin("warming " + each.product.title);
      each.warm(options.loads, this::progress);
    }
    List<Contender> turns = new ArrayList<>(contenders);
    for (int round = 1; round <= schedule.rounds(); round++) {
      for (Load load : options.loads) {
        for (Contender each : turns) {
          Thread.sleep(SETTLE.toMillis());
          step = "measuring " + each.product.title + ", round " + round + ", " + load.title();
          long rate = Math.round(each.measure(load, schedule.round(), contenders).perSecond());
          progress(step + ": " + rate + " a second");
        }
      }
      // Rotating would leave each product always in the wake of the same other one.
      Collections.reverse(turns);
    }
    for (Contender each : contenders) {
      begin("reading back from " + each.product.title);
      each.readBack();
    }
    return contenders;
  }

  private void measureFaults(HyphaDeployment hypha)
      throws InterruptedException, ExecutionException {
    if (schedule.fault().isZero()) {
      return;
    }
    begin("writing to Hypha through faults");
    deployments.keySet().stream()
        .filter(product -> product != Product.HYPHA)
        .toList()
        .forEach(peer -> deployments.remove(peer).close());
    report.failoverHeading();
    hypha.measureFaults(schedule.fault(), report::failover);
  }

  private void begin(String next) {
    step = next;
    progress(next);
  }

  private void progress(String text) {
    Duration since = Duration.ofNanos(System.nanoTime() - began);
    System.err.printf("%2d:%02d %s%n", since.toMinutes(), since.toSecondsPart(), text);
  }
}
