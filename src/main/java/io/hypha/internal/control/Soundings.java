package io.hypha.internal.control;

import io.hypha.internal.link.Address;
import io.hypha.internal.link.Memos.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * Decides whether a letter goes by Artery or by the peer's link. Times are in milliseconds.
 *
 * <p>Artery loses letters without a word, and after a fault its connection may stay stalled in
 * TCP's back-off for minutes. So it is trusted only while soundings through it come back.
 */
final class Soundings {
  /** Goes by Artery alone, and comes back as an echo. */
  record Sounding(Address to, boolean echo) implements Letter {}

  static final long INTERVAL_MILLIS = 900;
  static final long TRUST_MILLIS = 2_500;

  private final Map<Address, Long> soundedAt = new HashMap<>();
  private final Map<Address, Long> echoedAt = new HashMap<>();

  /** Whether a sounding should go with the present letter. If so it counts as sent. */
  boolean isDue(Address node, long now) {
    soundedAt.values().removeIf(then -> now - then >= INTERVAL_MILLIS);
    return soundedAt.putIfAbsent(node, now) == null;
  }

  void echoed(Address node, long now) {
    echoedAt.values().removeIf(then -> now - then > TRUST_MILLIS);
    echoedAt.put(node, now);
  }

  boolean goesByLink(Address node, Path link, long now) {
    Long echo = echoedAt.get(node);
    return switch (link) {
      case NONE -> false;
      case DIRECT -> echo == null || now - echo > TRUST_MILLIS;
      case RELAYED -> true;
    };
  }
}
