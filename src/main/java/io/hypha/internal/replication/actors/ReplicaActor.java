package io.hypha.internal.replication.actors;

import io.hypha.internal.replication.Ranges;
import io.hypha.internal.ring.RangeId;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/** Accepts an owner's records into this node's copy of a range, and votes in takeovers. */
final class ReplicaActor {
  /** Messages wait in the replica's own inbox, so that one turn answers a whole batch. */
  enum Command {
    WAKE
  }

  private ReplicaActor() {}

  static Behavior<Command> create(Ranges ranges, RangeId range) {
    Behavior<Command> behavior =
        Behaviors.receiveMessage(
            wake -> {
              ranges.runReplica(range);
              return Behaviors.same();
            });
    return Behaviors.supervise(behavior).onFailure(SupervisorStrategy.resume());
  }
}
