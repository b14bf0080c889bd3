package io.hypha.bench;

import io.hypha.bench.Generator.Sample;
import io.hypha.bench.Options.Schedule;
import io.hypha.bench.Walk.Command;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import org.HdrHistogram.Histogram;

/** One running product, and what has been measured of it. */
final class Contender {
  static final Duration WARM_SLICE = Duration.ofMillis(1250);

  /** The measured rounds of one load. */
  static final class Score {
    private final List<Double> rates = new ArrayList<>();
    private final Histogram latency = new Histogram(3);
    private Duration cpu = Duration.ZERO;
    private Duration generatorCpu = Duration.ZERO;

    void add(Sample sample, Duration cpuUsed) {
      rates.add(sample.perSecond());
      latency.add(sample.latency());
      cpu = cpu.plus(cpuUsed);
      generatorCpu = generatorCpu.plus(sample.ownCpu());
    }

    Spread perSecond() {
      return Spread.of(rates);
    }

    double millisAt(double percentile) {
      return latency.getValueAtPercentile(percentile) / 1e6;
    }

    double cpuMicrosPerRequest() {
      return microsPerRequest(cpu);
    }

    double generatorMicrosPerRequest() {
      return microsPerRequest(generatorCpu);
    }

    private double microsPerRequest(Duration time) {
      return time.toNanos() / 1e3 / latency.getTotalCount();
    }
  }

  final Product product;
  final String version;
  private final Deployment deployment;
  final WarmUp warmUp;
  private final Duration warmSlice;
  private final Dataset dataset;
  private final Map<Load, Score> scores = new EnumMap<>(Load.class);
  private Duration idleTime = Duration.ZERO;
  private Duration idleCpu = Duration.ZERO;

  Contender(Product product, Deployment deployment, Schedule schedule) {
    this.product = product;
    this.deployment = deployment;
    version = deployment.version();
    // Redis has no code to compile.
    warmUp =
        product == Product.REDIS
            ? new WarmUp(Duration.ZERO, schedule.warmCap().dividedBy(3))
            : new WarmUp(schedule.warmMinimum(), schedule.warmCap());
    warmSlice = Collections.min(List.of(WARM_SLICE, schedule.round()));
    dataset = new Dataset(deployment.entrance());
  }

  void warm(Collection<Load> loads, Consumer<String> progress) {
    dataset.visitAll(Command.SET);
    while (!warmUp.isOver()) {
      List<Long> rates = new ArrayList<>();
      for (Load load : loads) {
        Sample sample = dataset.run(load, warmSlice);
        warmUp.add(load, sample.perSecond(), sample.elapsed());
        rates.add(Math.round(sample.perSecond()));
      }
      progress.accept("at " + warmUp.elapsed().toSeconds() + " s: " + rates + " a second");
    }
  }

  /** Measures one round of a load, and what the other products use meanwhile. */
  Sample measure(Load load, Duration time, List<Contender> all) {
    List<Duration> before = all.stream().map(each -> each.deployment.cpu()).toList();
    Sample sample = dataset.run(load, time);
    for (int i = 0; i < all.size(); i++) {
      Contender each = all.get(i);
      Duration used = each.deployment.cpu().minus(before.get(i));
      if (each == this) {
        scores.computeIfAbsent(load, unused -> new Score()).add(sample, used);
      } else {
        each.idleTime = each.idleTime.plus(sample.elapsed());
        each.idleCpu = each.idleCpu.plus(used);
      }
    }
    return sample;
  }

  /** Fails the run unless all three copies are still kept and every key reads as last written. */
  void readBack() {
    if (!deployment.isWhole()) {
      throw new RunFailure("a node has dropped out of the cluster");
    }
    dataset.visitAll(Command.GET);
  }

  Score score(Load load) {
    return Objects.requireNonNull(scores.get(load), "the load was not measured");
  }

  /** The cores used while other products were measured; empty if there were none. */
  OptionalDouble idleCores() {
    return idleTime.isZero()
        ? OptionalDouble.empty()
        : OptionalDouble.of((double) idleCpu.toNanos() / idleTime.toNanos());
  }
}
