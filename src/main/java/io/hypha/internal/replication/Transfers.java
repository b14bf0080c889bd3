package io.hypha.internal.replication;

import io.hypha.internal.store.Difference;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Set;

/** The turns of one event loop's transfers. A range has at most two, which bounds the queues. */
final class Transfers {
  /** Something that pulls a batch at a time. */
  interface Puller {
    /** Whether a quorum is waiting for it, and not just a rebalance. */
    boolean isUrgent();

    /** Asks for the next batch, now that it is its turn. */
    void pull(int maxKeys, int maxBytes, long until);
  }

  private final Clocks clocks;
  private final TransferGate gate;
  private final ArrayDeque<Puller> queued = new ArrayDeque<>();
  private final Set<Puller> running = new HashSet<>();

  /** Those of the running that wait for the throttle. */
  private final ArrayDeque<Puller> paced = new ArrayDeque<>();

  private long keys;
  private long bytes;
  private long retries;

  Transfers(Clocks clocks, TransferGate gate) {
    this.clocks = clocks;
    this.gate = gate;
  }

  Census.Received received() {
    return new Census.Received(keys, bytes, retries);
  }

  void enqueue(Puller transfer) {
    if (transfer.isUrgent()) {
      queued.addFirst(transfer);
    } else {
      queued.addLast(transfer);
    }
    advance();
  }

  void received(Difference batch) {
    keys += batch.entries().size();
    bytes += batch.bytes();
    gate.received(batch.bytes());
  }

  void proceed(Puller transfer) {
    paced.add(transfer);
    advance();
  }

  /** Sends it to the back of the queue, so that one that keeps failing holds up no other. */
  void retry(Puller transfer) {
    retries++;
    release(transfer);
    queued.addLast(transfer);
    advance();
  }

  void withdraw(Puller transfer) {
    release(transfer);
    advance();
  }

  /** Also runs on each tick, since the throttle refills and other loops free their turns. */
  void advance() {
    while (!queued.isEmpty() && gate.tryEnter()) {
      running.add(queued.element());
      paced.add(queued.remove());
    }
    long now = clocks.elapsedMillis();
    TransferPolicy policy = gate.policy();
    while (!paced.isEmpty() && gate.tryPull(now)) {
      paced
          .remove()
          .pull(policy.batchKeys(), gate.batchBytes(), now + policy.batchTimeout().toMillis());
    }
  }

  private void release(Puller transfer) {
    if (running.remove(transfer)) {
      paced.remove(transfer);
      gate.leave();
    } else {
      queued.remove(transfer);
    }
  }
}
