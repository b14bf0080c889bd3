package io.hypha.bench;

import io.hypha.bench.RebalanceReport.Result;
import io.hypha.bench.Walk.Command;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;

/** The benchmark of a sixth node's join. One product runs at a time, through all the sizes. */
final class RebalanceBench {
  private static final List<Load> WARMING = List.of(Load.SET, Load.GET_PIPELINED);

  private final RebalanceOptions options;
  private final Report report;
  private final Run run;
  private final List<Result> results = new ArrayList<>();

  RebalanceBench(RebalanceOptions options) throws IOException {
    this.options = options;
    report = new Report(options.smoke, options.hyphaFlags);
    run = new Run(report);
  }

  int run() throws IOException, InterruptedException {
    return run.carryOut(this::measureAll);
  }

  private void measureAll() throws InterruptedException, ExecutionException {
    try {
      for (Product product : options.products) {
        try (GrowingCluster cluster =
            product == Product.HYPHA
                ? new GrowingHypha(run.directory, options.hyphaFlags, options.hyphaSettings)
                : new GrowingHazelcast(run.directory)) {
          report.line("- %s", cluster.version());
          measure(product, cluster);
        }
      }
    } finally {
      new RebalanceReport(report, results).write(options);
    }
  }

  private void measure(Product product, GrowingCluster cluster)
      throws InterruptedException, ExecutionException {
    run.begin("starting " + product.title);
    cluster.start();
    List<LiveHeap> empty = Joins.heapsOfFounders(cluster);
    for (int keys : options.sizes()) {
      String subject = Report.format("%s with %,d keys", product.title, keys);
      dismissAnyJoiner(cluster, product);
      run.begin("filling " + subject);
      Dataset dataset = new Dataset(cluster.entrance(), keys, Joins.VALUE_BYTES);
      dataset.visitAll(Command.SET);
      if (keys == options.sizes().first()) {
        run.begin("warming " + subject);
        warm(dataset);
      }
      Joins joins = new Joins(cluster, dataset, keys, options);
      run.begin("timing a join to " + subject);
      Joins.Timed timed = joins.time();
      run.begin("reading back from " + subject);
      dataset.visitAll(Command.GET);
      results.add(new Result(product, timed, Optional.empty()));
      if (!options.noHeap) {
        dismissAnyJoiner(cluster, product);
        run.begin("weighing the heap in a join to " + subject);
        // The timed figures stand if this fails.
        results.set(
            results.size() - 1, new Result(product, timed, Optional.of(joins.weigh(empty))));
      }
    }
  }

  private void dismissAnyJoiner(GrowingCluster cluster, Product product) {
    if (cluster.processes().size() > GrowingCluster.FOUNDERS) {
      run.begin("taking the sixth node out of " + product.title);
      cluster.dismissJoiner();
      cluster.await("the founders are safe", cluster::isSafe);
    }
  }

  private void warm(Dataset dataset) {
    Duration spent = Duration.ZERO;
    for (int pass = 0; spent.compareTo(options.warm()) < 0; pass++) {
      Load load = WARMING.get(pass % WARMING.size());
      spent = spent.plus(dataset.run(load, Contender.WARM_SLICE).elapsed());
    }
  }
}
