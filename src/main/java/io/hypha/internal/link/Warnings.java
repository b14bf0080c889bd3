package io.hypha.internal.link;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs each warning once a minute at most: a peer that is refused tries again all the time. */
final class Warnings {
  private static final Logger log = LoggerFactory.getLogger(Links.class);
  private static final long QUIET_NANOS = Duration.ofMinutes(1).toNanos();
  private static final int MAX_DISTINCT = 64;

  private final Map<String, Long> loggedAt = new HashMap<>();

  synchronized void warn(String text) {
    long now = System.nanoTime();
    loggedAt.values().removeIf(then -> now - then > QUIET_NANOS);
    if (loggedAt.size() < MAX_DISTINCT && loggedAt.putIfAbsent(text, now) == null) {
      log.warn("{}", text);
    }
  }
}
