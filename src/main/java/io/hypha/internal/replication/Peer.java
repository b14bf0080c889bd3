package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Another node as one range sees it, for the life of one link; or this node itself. */
final class Peer {
  /** The rank of a node that holds no copy of the range. */
  static final int NO_RANK = -1;

  private final NodeId id;
  private final int rank;
  private final Consumer<Message> sender;
  private final BooleanSupplier writable;
  private long lastForward = -1;
  private boolean open = true;

  Peer(NodeId id, int rank, Consumer<Message> sender, BooleanSupplier writable) {
    this.id = id;
    this.rank = rank;
    this.sender = sender;
    this.writable = writable;
  }

  NodeId id() {
    return id;
  }

  /** Its place among the range's replicas; 0 is the preferred owner. */
  int rank() {
    return rank;
  }

  boolean isReplica() {
    return rank != NO_RANK;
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
    boolean fresh = forwardId > lastForward;
    lastForward = Math.max(lastForward, forwardId);
    return fresh;
  }
}
