package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Another node as one range sees it, for the life of one link; or this node itself. */
final class Peer {
  private final NodeId id;
  private final Consumer<Message> sender;
  private final BooleanSupplier writable;
  private int rank = -1;
  private boolean holder;
  private final long[] lastForwards = {-1, -1};
  private boolean open = true;

  Peer(NodeId id, Consumer<Message> sender, BooleanSupplier writable) {
    this.id = id;
    this.sender = sender;
    this.writable = writable;
  }

  NodeId id() {
    return id;
  }

  /** The rank is -1 for a node without a vote. */
  void seat(int newRank, boolean holds) {
    rank = newRank;
    holder = holds;
  }

  /** Its place among the range's voters; 0 is the preferred owner. */
  int rank() {
    return rank;
  }

  /** Its place in the sets of the present {@link Quorum}. */
  int bit() {
    return hasVote() ? 1 << rank : 0;
  }

  boolean hasVote() {
    return rank >= 0;
  }

  /** Whether it has a vote, or is a newcomer that takes a copy. */
  boolean isHolder() {
    return holder;
  }

  void send(Message message) {
    if (open) {
      sender.accept(message);
    }
  }

  /** False while sending more would only pile it up in memory, or the link is winding down. */
  boolean isWritable() {
    return !open || writable.getAsBoolean();
  }

  boolean isOpen() {
    return open;
  }

  void close() {
    open = false;
  }

  /** True the first time that a request is seen, so that a doubled one never runs twice. */
  boolean admit(long forwardId) {
    int lane = Router.laneOf(forwardId);
    boolean fresh = forwardId > lastForwards[lane];
    lastForwards[lane] = Math.max(lastForwards[lane], forwardId);
    return fresh;
  }
}
