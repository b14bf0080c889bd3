package io.hypha.bench;

import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * Decides when a product is warm, from its throughput in passes over all the loads.
 *
 * <p>The rule asks whether throughput still rises, not whether it holds still: on a small machine
 * it never holds still. Medians keep a single disturbed pass from deciding either way.
 */
final class WarmUp {
  static final int WINDOW = 3;
  static final int TOLERANCE_PERCENT = 5;

  private final Duration minimum;
  private final Duration cap;
  private final Map<Load, List<Double>> rates = new EnumMap<>(Load.class);
  private Duration elapsed = Duration.ZERO;

  WarmUp(Duration minimum, Duration cap) {
    this.minimum = minimum;
    this.cap = cap;
  }

  void add(Load load, double perSecond, Duration took) {
    rates.computeIfAbsent(load, unused -> new ArrayList<>()).add(perSecond);
    elapsed = elapsed.plus(took);
  }

  Duration elapsed() {
    return elapsed;
  }

  boolean isOver() {
    return isFlat() || elapsed.compareTo(cap) >= 0;
  }

  boolean isFlat() {
    return elapsed.compareTo(minimum) >= 0
        && !rates.isEmpty()
        && rates.values().stream().allMatch(WarmUp::stoppedRising);
  }

  private static boolean stoppedRising(List<Double> passes) {
    int count = passes.size();
    if (count < 2 * WINDOW) {
      return false;
    }
    double before = Spread.of(passes.subList(count - 2 * WINDOW, count - WINDOW)).median();
    double latest = Spread.of(passes.subList(count - WINDOW, count)).median();
    return latest * 100 <= before * (100 + TOLERANCE_PERCENT);
  }
}
