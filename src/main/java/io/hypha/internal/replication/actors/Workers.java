package io.hypha.internal.replication.actors;

import io.hypha.internal.replication.Ranges;
import io.hypha.internal.ring.RangeId;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/**
 * The replica, hinted-handoff and anti-entropy actors. Their work waits in the protocol's own
 * queues, so that one turn takes a whole batch, and their one message is a wake-up.
 */
final class Workers {
  enum Wake {
    UP
  }

  private Workers() {}

  /** Accepts an owner's records into this node's copy of a range, and votes in takeovers. */
  static Behavior<Wake> replica(Ranges ranges, RangeId range) {
    return runs(() -> ranges.runReplica(range));
  }

  /** Keeps one event loop's hints within their caps and their lifetime, and paces their replay. */
  static Behavior<Wake> handoff(Ranges ranges) {
    return runs(ranges::runHandoff);
  }

  /**
   * Compares one event loop's copies with other nodes', pulls what differs, and purges tombstones.
   */
  static Behavior<Wake> antiEntropy(Ranges ranges) {
    return runs(ranges::runAntiEntropy);
  }

  private static Behavior<Wake> runs(Runnable turn) {
    Behavior<Wake> behavior =
        Behaviors.receiveMessage(
            wake -> {
              turn.run();
              return Behaviors.same();
            });
    return Behaviors.supervise(behavior).onFailure(SupervisorStrategy.resume());
  }
}
