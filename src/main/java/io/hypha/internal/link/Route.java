package io.hypha.internal.link;

import java.time.Duration;

/**
 * Decides for one lane when to dial the peer, when to ask a relay for it, and when a relayed link
 * may go back to the direct path. Times are in nanoseconds.
 *
 * <p>A lane without a link tries both ways side by side, and the way that it prefers has a head
 * start. A relayed lane goes on dialling, as a probe. It returns once every probe has been answered
 * for a hold-down, which doubles each time that a return did not last.
 */
final class Route {
  static final Duration REDIAL = Duration.ofMillis(100);
  static final Duration HEAD_START = Duration.ofMillis(300);
  static final Duration PROBE_INTERVAL = Duration.ofMillis(500);
  static final Duration FIRST_HOLD_DOWN = Duration.ofSeconds(4);
  static final Duration LONGEST_HOLD_DOWN = Duration.ofMinutes(2);

  /** A direct link that lasts this long wipes the slate. */
  static final Duration STABLE = Duration.ofMinutes(5);

  /** Between requests, once every relay has refused: the peer is most likely down. */
  static final Duration RELAY_PAUSE = Duration.ofSeconds(1);

  /** The peer's end of a broken link may time out a little later, and refuses until it has. */
  private static final int SPARE_REQUESTS = 3;

  private long dialAt;
  private long relayAt;
  private int requests;
  private long incarnation;
  private boolean relayed;
  private long directSince;
  private boolean dropped;
  private long holdDown;
  private boolean answering;
  private long answeringSince;
  private long answeredAt;

  /** The first dial waits for {@code deference}. */
  Route(long now, long deference) {
    dialAt = now + deference;
    relayAt = now + HEAD_START.toNanos();
  }

  boolean isDialDue(long now) {
    return now - dialAt >= 0;
  }

  boolean isRelayDue(long now) {
    return now - relayAt >= 0;
  }

  /** Whether the next dial should move the relayed link, and not just probe. */
  boolean mayReturn() {
    return relayed && answering && answeredAt - answeringSince >= holdDown;
  }

  /** A dial has ended. It was {@code answered} if the peer itself replied, and promptly. */
  void dialled(boolean answered, long now, long deference) {
    if (answered && !answering) {
      answeringSince = now;
    }
    answering = answered;
    answeredAt = now;
    dialAt = now + (relayed ? PROBE_INTERVAL : REDIAL).toNanos() + deference;
  }

  /** A request to one of so many relays has ended. */
  void askedRelay(int relays, long now) {
    boolean eager = requests < relays + SPARE_REQUESTS;
    requests += eager ? 1 : 0;
    relayAt = now + (eager ? REDIAL : RELAY_PAUSE).toNanos();
  }

  /** A link to that run of the peer has come up, or gone over to the direct path. */
  void linked(long peerIncarnation, boolean throughRelay, long now) {
    if (peerIncarnation != incarnation) {
      incarnation = peerIncarnation;
      forgive();
    }
    if (throughRelay && (!relayed || holdDown == 0)) {
      holdDown =
          Math.min(Math.max(2 * holdDown, FIRST_HOLD_DOWN.toNanos()), LONGEST_HOLD_DOWN.toNanos());
    }
    relayed = throughRelay;
    directSince = now;
    answering = false;
  }

  void lost(long now) {
    if (!relayed && now - directSince >= STABLE.toNanos()) {
      forgive();
    }
    // A direct path that keeps dropping may well take the next dial, only to drop that too.
    boolean distrusted = relayed || dropped;
    dropped = true;
    requests = 0;
    relayAt = now + (distrusted ? 0 : HEAD_START.toNanos());
    dialAt = now + (distrusted ? HEAD_START.toNanos() : 0);
  }

  private void forgive() {
    dropped = false;
    holdDown = 0;
  }
}
