package io.hypha.internal.cluster;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The members that some node in reach still hears. Pekko spreads any one node's suspicion to all,
 * even that of a node with no path to the suspect, so it is not acted on against a witness.
 */
record Witnesses(Set<Long> heard) {
  static Witnesses of(Set<Long> own, List<Greeting> peers) {
    Set<Long> heard = new HashSet<>(own);
    for (Greeting peer : peers) {
      heard.addAll(peer.heard());
    }
    return new Witnesses(heard);
  }

  /** The seat, alive if it is suspect and heard. */
  Seat clear(Seat seat) {
    return seat.suspect() && heard.contains(seat.uid())
        ? new Seat(seat.uid(), seat.node(), Member.State.ALIVE)
        : seat;
  }
}
