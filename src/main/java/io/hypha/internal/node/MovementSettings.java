package io.hypha.internal.node;

import io.hypha.internal.rebalance.RebalancePolicy;
import io.hypha.internal.replication.TransferPolicy;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/** Reads the settings that say when ranges move, and how fast. */
final class MovementSettings {
  private static final String LONGEST_ABSENCE = "365d";
  private static final int MAX_BATCH_KEYS = 1_000_000;
  private static final int MAX_BATCH_MEBIBYTES = 16;
  private static final int MAX_CONCURRENCY = 256;

  private MovementSettings() {}

  static RebalancePolicy rebalance(Function<String, Setting> settings) {
    Setting replace = settings.apply("replace-after");
    Duration replaceAfter = replace.duration("0s", LONGEST_ABSENCE);
    Setting acceptLoss = settings.apply("accept-loss-after");
    Optional<Duration> acceptLossAfter =
        acceptLoss.unlessOff().map(delay -> delay.duration("10ms", LONGEST_ABSENCE));
    acceptLoss.require(
        acceptLossAfter.orElse(replaceAfter).compareTo(replaceAfter) >= 0,
        "off, or no less than " + replace);
    return new RebalancePolicy(
        settings.apply("rebalance.automatic").flag(),
        settings.apply("rebalance.check-interval").duration("10ms", "24h"),
        settings.apply("rebalance.debounce").duration("0s", "1h"),
        settings.apply("rebalance.stall-timeout").duration("10ms", "24h"),
        replaceAfter,
        acceptLossAfter);
  }

  static TransferPolicy transfer(Function<String, Setting> settings) {
    return new TransferPolicy(
        settings.apply("transfer.batch-keys").integer(1, MAX_BATCH_KEYS),
        settings.apply("transfer.batch-bytes").size(MAX_BATCH_MEBIBYTES),
        settings.apply("transfer.batch-timeout").duration(),
        settings.apply("transfer.concurrency").integer(1, MAX_CONCURRENCY),
        settings.apply("transfer.throttle").unlessOff().map(MovementSettings::rate).orElse(0L),
        settings.apply("rebalance.reads").flag(),
        settings.apply("rebalance.writes").flag());
  }

  static long rate(Setting throttle) {
    return throttle.size(
        "1KiB", "1TiB", "off, or the bytes of one second from 1KiB to 1TiB, such as 10MiB");
  }
}
