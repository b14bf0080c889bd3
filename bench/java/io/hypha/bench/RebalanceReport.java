package io.hypha.bench;

import static io.hypha.bench.Report.format;
import static io.hypha.bench.Report.seconds;
import static io.hypha.bench.Report.verdict;

import io.hypha.bench.Joins.Timed;
import io.hypha.bench.Joins.Traffic;
import io.hypha.bench.Timeline.Window;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The rebalance benchmark's table: a column for each product and size. */
final class RebalanceReport {
  private static final int TARGET_KEYS = 100_000;
  private static final Duration TARGET_TIME = Duration.ofSeconds(30);
  private static final int TARGET_SLOWDOWN = 3;

  /** What was measured of one product at one size. */
  record Result(Product product, Timed timed, Optional<ExtraHeap.Peak> heap) {
    int keys() {
      return timed.traffic().keys();
    }
  }

  private final Report report;
  private final List<Result> results;

  RebalanceReport(Report report, List<Result> results) {
    this.report = report;
    this.results = results.stream().sorted(Comparator.comparingInt(Result::keys)).toList();
  }

  void write(RebalanceOptions options) {
    if (!options.hyphaSettings.isEmpty()) {
      report.line("- Hypha's settings: `%s`", String.join(" ", options.hyphaSettings));
    }
    if (results.isEmpty()) {
      return;
    }
    report.line("\n## A sixth node joins five\n");
    report.line(
        """
        Three copies of values of %,d bytes, after a warm-up of %d s. Clients send %,d requests a \
        second through one node, SET and GET by turns. Every key was read back after the join. \
        Bytes moved are those of keys and values, and an MB is a million.
        """,
        Joins.VALUE_BYTES, options.warm().toSeconds(), options.rate);
    row("", each -> format("%s, %,d keys", each.product().title, each.keys()));
    report.line("|---|%s", "--:|".repeat(results.size()));
    row("Time from the launch", RebalanceReport::fromLaunch);
    timed("Time from being a member", each -> time(each.clock().fromMember()));
    timed("Time of the move itself", each -> time(each.clock().move()));
    timed("Moved", each -> megabytes(each.traffic().bytes()));
    timed("Least possible", each -> megabytes(each.traffic().leastBytes()));
    timed("Moved, to the least", each -> toLeast(each.traffic()));
    timed(
        "The joiner's share, to a fair one",
        each -> toLeast(new Traffic(each.traffic().keys(), each.joinerEntries())));
    heap("Peak extra heap, on a founder", peak -> megabytes(peak.founder()));
    heap("Peak extra heap, on the joiner", peak -> megabytes(peak.joiner()));
    heap("Heap samples during the move", peak -> format("%d", peak.samples()));
    timed("p99 as usual", each -> millis(each.usual().p99Millis()));
    timed("p99 while the joiner starts", each -> millis(each.startUp().p99Millis()));
    timed("p99 during the move", each -> millis(each.move().p99Millis()));
    row("p99 during the move, to the usual", RebalanceReport::slowdown);
    timed("Slowest request of the move", each -> millis(each.move().worstMillis()));
    timed("Failed requests as usual", each -> failures(each.usual()));
    timed("Failed requests while the joiner starts", each -> failures(each.startUp()));
    timed("Failed requests during the move", each -> failures(each.move()));
  }

  private static String fromLaunch(Result result) {
    Duration time = result.timed().clock().fromLaunch();
    return result.product() == Product.HYPHA && result.keys() == TARGET_KEYS
        ? format(
            "%s (%d s: %s)",
            time(time), TARGET_TIME.toSeconds(), verdict(time.compareTo(TARGET_TIME) < 0))
        : time(time);
  }

  private static String slowdown(Result result) {
    double ratio = result.timed().move().p99Millis() / result.timed().usual().p99Millis();
    return result.product() == Product.HYPHA
        ? format("%.1fx (%dx: %s)", ratio, TARGET_SLOWDOWN, verdict(ratio <= TARGET_SLOWDOWN))
        : format("%.1fx", ratio);
  }

  private void timed(String title, Function<Timed, String> cell) {
    row(title, each -> cell.apply(each.timed()));
  }

  private void heap(String title, Function<ExtraHeap.Peak, String> cell) {
    row(title, each -> each.heap().map(cell).orElse("not measured"));
  }

  private void row(String title, Function<Result, String> cell) {
    report.line("| %s | %s |", title, String.join(" | ", results.stream().map(cell).toList()));
  }

  private static String toLeast(Traffic traffic) {
    return format("%.2fx", (double) traffic.bytes() / traffic.leastBytes());
  }

  private static String failures(Window window) {
    return format("%,d of %,d", window.failed(), window.requests());
  }

  private static String time(Duration time) {
    return format("%.1f s", seconds(time));
  }

  private static String millis(double millis) {
    return format("%,.1f ms", millis);
  }

  private static String megabytes(long bytes) {
    return format("%,.1f MB", bytes / 1e6);
  }
}
