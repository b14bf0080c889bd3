package io.hypha.internal.replication.actors;

import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.HealingPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator of a clock that is off, and of hints that are dropped. */
final class HealingLog {
  private static final Logger log = LoggerFactory.getLogger(HealingLog.class);

  /** Hints that go on being dropped are one event. */
  private static final long QUIET_MILLIS = 60_000;

  /** A node that has heard only its one wrong peer so far should not take the blame. */
  private static final long TIE_MILLIS = 10_000;

  private final long maxSkew;
  private final boolean watchesClock;
  private boolean clockOff;
  private long agreedAt = Clocks.SYSTEM.elapsedMillis();
  private long dropped;
  private long quietFrom = Clocks.SYSTEM.elapsedMillis();

  /** All of a node's event loops see the same clocks, so one watches them. */
  HealingLog(HealingPolicy policy, boolean watchesClock) {
    maxSkew = policy.maxClockSkew().toMillis();
    this.watchesClock = watchesClock;
  }

  void note(Census.Healing healing) {
    if (watchesClock) {
      noteClock(healing.clockSkewMillis(), healing.clockSkewed());
    }
    if (healing.hintsDropped() > dropped) {
      long now = Clocks.SYSTEM.elapsedMillis();
      if (now >= quietFrom) {
        log.warn(
            "Dropping hints for a replica that is away too long or too far behind. Nothing is lost: repair will bring it up to date.");
      }
      dropped = healing.hintsDropped();
      quietFrom = now + QUIET_MILLIS;
    }
  }

  private void noteClock(long skew, boolean outvoted) {
    long now = Clocks.SYSTEM.elapsedMillis();
    agreedAt = Math.abs(skew) > maxSkew ? agreedAt : now;
    if (!clockOff && Math.abs(skew) > maxSkew && (outvoted || now - agreedAt > TIE_MILLIS)) {
      clockOff = true;
      log.warn(
          "This node's clock is {} ms {} its peers', which is beyond max-clock-skew. {}",
          Math.abs(skew),
          skew > 0 ? "ahead of" : "behind",
          outvoted
              ? "It goes by theirs, and gives up the ranges that it owns."
              : "Too few clocks are known to tell which is right.");
    } else if (clockOff && Math.abs(skew) <= maxSkew / 2) {
      clockOff = false;
      log.info("This node's clock agrees with its peers' again");
    }
  }
}
