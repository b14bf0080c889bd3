package io.hypha.internal.replication;

import java.util.ArrayDeque;

/** The results that wait, in order, for a number of replicas. The senders' windows bound them. */
final class HeldReplies {
  /**
   * @param sequence the owner's head once the operation had run
   * @param round the round that must be echoed, or 0
   * @param wrote whether a write changed anything
   */
  private record Held(Call call, Outcome outcome, long sequence, long round, boolean wrote) {}

  private final Peers peers;
  private final Level level;
  private final ArrayDeque<Held> held = new ArrayDeque<>();

  HeldReplies(Peers peers, Level level) {
    this.peers = peers;
    this.level = level;
  }

  boolean isEmpty() {
    return held.isEmpty();
  }

  void hold(Call call, Outcome outcome, long sequence, long round, boolean wrote) {
    held.add(new Held(call, outcome, sequence, round, wrote));
  }

  void release(long sequence, long round) {
    while (!held.isEmpty()
        && held.element().sequence() <= sequence
        && held.element().round() <= round) {
      Held next = held.remove();
      next.call().reply(next.outcome());
    }
  }

  void expire(long now) {
    while (!held.isEmpty() && held.element().call().deadline() <= now) {
      fail(held.remove(), peers.describeReach() + ", and " + level + " was not met in time");
    }
  }

  /** Answers everything, as the owner ends at {@code head}. */
  void abandon(long head) {
    for (Held next = held.poll(); next != null; next = held.poll()) {
      // Sent again, it would run after the requests that followed it here. That is harmless if none
      // of them wrote. A read may go back even so: its router refuses it if one was acknowledged.
      boolean overtaken = next.sequence() != head;
      boolean plainRead = level != Level.ALL && !next.call().request().operation().isWrite();
      if (!next.wrote() && (!overtaken || plainRead)) {
        next.call().decline();
      } else {
        fail(next, peers.range() + " changed owner before " + level + " was met");
      }
    }
  }

  private static void fail(Held failed, String why) {
    failed.call().reply(Failures.of(failed.wrote(), why));
  }
}
