package io.hypha.internal.replication;

import java.util.function.Supplier;

/**
 * Lets an event loop with nothing to do run its ranges' timers once for each heartbeat, and not on
 * every tick.
 */
final class Rest {
  private final long beatMillis;
  private boolean stirred = true;
  private boolean resting;
  private long calmFrom;
  private long lastBeat;

  Rest(long beatMillis) {
    this.beatMillis = Math.max(1, beatMillis);
  }

  void stir() {
    stirred = true;
  }

  /**
   * Heartbeats, clock checks and comparisons go on at rest, and need no timer finer than the beat.
   */
  void received(Message message) {
    stirred =
        stirred
            || !(message instanceof ToOwner.Ack
                || message instanceof TimeCheck
                || message instanceof ToRepair
                || (message instanceof ToReplica.Append append
                    && append.records().isEmpty()
                    && !append.offTail()));
  }

  boolean skips(long now) {
    if (stirred) {
      stirred = false;
      resting = false;
      calmFrom = now + 2 * beatMillis;
    }
    long beat = Math.floorDiv(now, beatMillis);
    boolean skips = resting && beat == lastBeat;
    lastBeat = beat;
    return skips;
  }

  /** Call it after a tick that was not skipped. */
  void review(long now, Supplier<Census> counting) {
    if (now >= calmFrom) {
      Census census = counting.get();
      resting =
          census.settled()
              && census.idle()
              && census.handingOver() + census.catchingUp() + census.healing().repairing() == 0;
    }
  }
}
