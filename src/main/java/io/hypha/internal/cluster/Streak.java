package io.hypha.internal.cluster;

import java.time.Duration;

/** Times how long a condition has held without a break. */
final class Streak {
  private boolean running;
  private long since;

  /** Records whether it holds at {@code now}, in nanoseconds, and says if it has for that long. */
  boolean lasts(boolean holds, Duration duration, long now) {
    if (holds && !running) {
      since = now;
    }
    running = holds;
    return holds && now - since >= duration.toNanos();
  }
}
