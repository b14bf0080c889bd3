package io.hypha.bench;

import com.google.errorprone.annotations.FormatMethod;
import com.sun.management.OperatingSystemMXBean;
import io.hypha.bench.Contender.Score;
import io.hypha.bench.Options.Schedule;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** The report in Markdown. It grows by sections, so a late failure keeps what came before. */
final class Report {
  private static final double BUSY_IDLE_SHARE = 0.1;
  private static final int CORES = Runtime.getRuntime().availableProcessors();

  private final StringBuilder text = new StringBuilder();

  /** Begins with the machine as it is now, before any product runs. */
  Report(boolean smoke, List<String> hyphaFlags) throws IOException {
    OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    line("# Benchmark of %s\n", Instant.now().truncatedTo(ChronoUnit.SECONDS));
    if (smoke) {
      line("**A smoke run: it shows that the benchmark works. Its figures mean nothing.**\n");
    }
    line(
        "- Machine: %d cores of %s, %.0f GiB, load average %.2f at the start",
        CORES, processor(), system.getTotalMemorySize() / 0x1p30, system.getSystemLoadAverage());
    line("- System: %s %s, %s", system.getName(), system.getVersion(), system.getArch());
    line(
        "- Java: %s %s, with `%s`",
        System.getProperty("java.vm.name"),
        Runtime.version(),
        String.join(" ", Deployment.HEAP_AND_GC));
    if (!hyphaFlags.isEmpty()) {
      line("- Hypha also with: `%s`", String.join(" ", hyphaFlags));
    }
  }

  void throughput(Options options, List<Contender> contenders) {
    for (Contender each : contenders) {
      line("- %s: %s", each.version, each.product.setUp);
    }
    Schedule schedule = options.schedule();
    line("\n## Throughput\n");
    line(
        """
        Values of %d bytes over %,d keys, through one node, on loopback. One thread makes the \
        load and checks every reply; it shares the machine with the products. The products take \
        turns, for %d x %.1f s on each load. Throughput is the median of those rounds. Latency and \
        processor time (of a product's three processes together, and of the generator) are over \
        all of them.
        """,
        KeySpace.VALUE_BYTES, Dataset.KEYS, schedule.rounds(), seconds(schedule.round()));
    line(
        "| Load | Product | Requests/s | Least to most | p50 ms | p99 ms | CPU us/request"
            + " | Generator us/request | To Hazelcast | Target |");
    line("|---|---|--:|--:|--:|--:|--:|--:|--:|---|");
    Optional<Contender> hazelcast =
        contenders.stream().filter(each -> each.product == Product.HAZELCAST).findAny();
    for (Load load : options.loads) {
      contenders.forEach(each -> row(load, each, hazelcast));
    }
    conditions(contenders);
  }

  private void row(Load load, Contender contender, Optional<Contender> hazelcast) {
    Score score = contender.score(load);
    Spread rate = score.perSecond();
    Optional<Double> ratio = hazelcast.map(h -> rate.median() / h.score(load).perSecond().median());
    String verdict = "";
    if (contender.product == Product.HYPHA && ratio.isPresent() && load.target().isPresent()) {
      double target = load.target().getAsDouble();
      verdict = target + "x: " + verdict(ratio.get() >= target);
    }
    line(
        "| %s | %s | %,.0f | %,.0f to %,.0f | %.2f | %.2f | %.1f | %.1f | %s | %s |",
        load.title(),
        contender.product.title,
        rate.median(),
        rate.least(),
        rate.most(),
        score.millisAt(50),
        score.millisAt(99),
        score.cpuMicrosPerRequest(),
        score.generatorMicrosPerRequest(),
        ratio.map(value -> format("%.2fx", value)).orElse(""),
        verdict);
  }

  private void conditions(List<Contender> contenders) {
    line("\n## Warm-up and idle cost\n");
    line(
        """
        A product is warmed in passes over the loads. It is flat once, on every load, the median \
        of the last %d passes is at most %d%% above that of the %1$d before. Idle cost is what its \
        processes used while the other products were measured.
        """,
        WarmUp.WINDOW, WarmUp.TOLERANCE_PERCENT);
    line("| Product | Warmed for | Ended | Idle cost |");
    line("|---|--:|---|---|");
    for (Contender each : contenders) {
      line(
          "| %s | %d s | %s | %s |",
          each.product.title,
          each.warmUp.elapsed().toSeconds(),
          each.warmUp.isFlat() ? "flat" : "**at the cap, not flat**",
          each.idleCores().stream().mapToObj(Report::idleCost).findAny().orElse(""));
    }
  }

  private static String idleCost(double cores) {
    return format("%.1f%% of a core", cores * 100)
        + (cores > BUSY_IDLE_SHARE * CORES ? ": **enough to slow the others**" : "");
  }

  void failoverHeading(Schedule schedule) {
    line("\n## Hypha through a fault\n");
    line(
        """
        One client for each of the %d ranges writes new keys through a surviving node, from %d s \
        before the fault to %.1f s after it. A failed write is sent again, and its pause lasts \
        until it is acknowledged. Then every acknowledged write is read back.
        """,
        Failover.RANGES, Failover.LEAD.toSeconds(), seconds(schedule.fault()));
    line(
        "| Fault | Longest pause | Target | Acknowledged and read back | Not applied | In doubt |");
    line("|---|--:|---|--:|--:|--:|");
  }

  void failover(Failover.Result result) {
    line(
        "| %s | %,d ms | %d s: %s | %,d | %,d | %,d |",
        result.fault(),
        result.longestPause().toMillis(),
        result.target().toSeconds(),
        verdict(result.longestPause().compareTo(result.target()) <= 0),
        result.acknowledged(),
        result.notApplied(),
        result.inDoubt());
  }

  void failure(String reason) {
    line("\n**The run failed** %s", reason);
  }

  @Override
  public String toString() {
    return text.toString();
  }

  static String verdict(boolean met) {
    return met ? "met" : "**missed**";
  }

  static double seconds(Duration time) {
    return time.toMillis() / 1e3;
  }

  private static String processor() throws IOException {
    Path info = Path.of("/proc/cpuinfo");
    List<String> lines = Files.isReadable(info) ? Files.readAllLines(info) : List.of();
    return lines.stream()
        .filter(line -> line.startsWith("model name"))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst()
        .orElse("an unnamed processor");
  }

  @FormatMethod
  void line(String pattern, Object... values) {
    text.append(format(pattern, values)).append('\n');
  }

  @FormatMethod
  static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
