package io.hypha.internal.node;

import io.hypha.internal.replication.HealingPolicy;
import java.util.function.Function;

/** Reads the settings of hints, repair, tombstones and clocks. */
final class HealingSettings {
  private static final String LONGEST = "365d";
  private static final String LARGEST = "1TiB";
  private static final long MOST_AUTO_BYTES = 64 << 20;

  private HealingSettings() {}

  static HealingPolicy read(Function<String, Setting> settings) {
    long hintBytes =
        bytes(
            settings.apply("hints.max-bytes"),
            Math.min(MOST_AUTO_BYTES, Runtime.getRuntime().maxMemory() / 32));
    return new HealingPolicy(
        hintBytes,
        bytes(settings.apply("hints.max-bytes-per-peer"), hintBytes / 2),
        settings.apply("hints.lifetime").duration("0s", LONGEST),
        settings
            .apply("hints.replay-rate")
            .size("1KiB", LARGEST, "the bytes of one second from 1KiB to 1TiB, such as 10MiB"),
        settings.apply("repair.interval").duration("10ms", "24h"),
        settings.apply("repair.throttle").unlessOff().map(MovementSettings::rate).orElse(0L),
        settings.apply("tombstone-lifetime").duration("0s", LONGEST),
        Runtime.getRuntime().maxMemory() / 16,
        settings.apply("max-clock-skew").duration("100ms", LONGEST));
  }

  private static long bytes(Setting setting, long auto) {
    return setting.is("auto")
        ? auto
        : setting.size("1KiB", LARGEST, "auto, or a size from 1KiB to 1TiB, such as 64MiB");
  }
}
