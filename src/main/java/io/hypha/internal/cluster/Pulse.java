package io.hypha.internal.cluster;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;

/**
 * One seat's heartbeats on the links. Pekko sends its own only directly, so by those alone one bad
 * link makes both its ends unreachable for the whole cluster. Safe on any thread; times are in
 * nanoseconds.
 *
 * <p>A beat names both seats, and so passes only between actor systems that count each other as
 * members. A node that was removed hears none, suspects its peers, asks them, and finds out.
 */
final class Pulse {
  static final Duration INTERVAL = Duration.ofMillis(500);

  /** Well below the silence that makes a member suspect, so nobody vouches for one that died. */
  static final Duration FRESH = Duration.ofMillis(1_500);

  private static final int BYTES = 2 * Long.BYTES;

  private final long self;
  private final Map<Long, Long> heardAt = new HashMap<>();

  Pulse(long self) {
    this.self = self;
  }

  /** Gives each other member its beat. */
  void beat(List<Seat> seats, BiConsumer<Seat, byte[]> sender) {
    for (Seat seat : seats) {
      if (isPeer(seat)) {
        sender.accept(seat, ByteBuffer.allocate(BYTES).putLong(self).putLong(seat.uid()).array());
      }
    }
  }

  /** The member that a beat shows to be alive, if any. */
  synchronized Optional<Seat> hear(byte[] beat, List<Seat> seats, long now) {
    ByteBuffer uids = ByteBuffer.wrap(beat);
    if (beat.length != BYTES || uids.getLong(Long.BYTES) != self) {
      return Optional.empty();
    }
    Optional<Seat> sender =
        seats.stream().filter(seat -> seat.uid() == uids.getLong(0) && isPeer(seat)).findAny();
    sender.ifPresent(seat -> heardAt.put(seat.uid(), now));
    return sender;
  }

  /** The seats that were heard just now. */
  synchronized Set<Long> heard(long now) {
    heardAt.values().removeIf(then -> now - then > FRESH.toNanos());
    return Set.copyOf(heardAt.keySet());
  }

  private boolean isPeer(Seat seat) {
    return seat.uid() != self && seat.state() != Member.State.DEAD;
  }
}
