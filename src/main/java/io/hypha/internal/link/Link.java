package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;

/**
 * One connection to a peer, from its handshake until it closes. A reconnection is a new link.
 *
 * <p>A link carries a fixed share of the ranges, and lives on the event loop that those ranges live
 * on. Call it from that loop only.
 */
public interface Link<M> {
  NodeId peer();

  boolean carries(RangeId range);

  /**
   * Queues a message, to go out in one write with all that the loop sends in this turn. It never
   * fails and never calls back: a link that has closed drops the message.
   */
  void send(RangeId range, M message);

  /** False while the peer is not keeping up. A sender then holds back what can be sent later. */
  boolean isWritable();

  /**
   * True once either end has said farewell, as far as this end knows. The link still carries
   * messages and will soon be down. A request sent while this is false gets its reply, if the peer
   * gives that in the turn in which it reads the request; a later one may not.
   */
  default boolean isLeaving() {
    return false;
  }
}
