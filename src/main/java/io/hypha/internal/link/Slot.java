package io.hypha.internal.link;

import org.jspecify.annotations.Nullable;

/** One lane to one peer: its link, and the attempts to get one. Confined to the lane's loop. */
final class Slot<M> {
  final Route route;
  @Nullable SocketLink<M> link;
  boolean dialling;
  boolean askingRelay;

  /** Counts the requests to relays, so that they take turns. */
  int turn;

  /** This node's handshakes for the lane that await their answer. */
  int unanswered;

  Slot(Route route, int firstTurn) {
    this.route = route;
    turn = firstTurn;
  }

  boolean isIdle() {
    return link == null && !dialling && !askingRelay;
  }

  /** Whether it has no link, or one that could leave its relay. */
  boolean wantsDirectPath() {
    return link == null || link.canMove();
  }
}
