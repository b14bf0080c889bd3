package io.hypha.internal.replication.actors;

import io.hypha.internal.replication.Ranges;
import io.hypha.internal.ring.RangeId;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.PostStop;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/**
 * Orders a range's commands while this node owns the range. Cluster Sharding runs it on the range's
 * first replica; every replica also has a stand-in with the same behaviour, for when there is no
 * such entity.
 *
 * <p>The ballot and the data belong to the replica, not to the actor. So it does no harm if two
 * copies of an entity are alive, or if one stops with requests waiting.
 */
final class BucketActor {
  sealed interface Command {}

  /** Has Sharding start the entity. The only command that may cross the network. */
  record Start(int range) implements Command {}

  enum Local implements Command {
    /** Requests wait in the owner's own queue, so that one turn replicates a whole batch. */
    WAKE,
    STOP
  }

  private BucketActor() {}

  static Behavior<Command> standIn(Ranges ranges, RangeId range) {
    return behavior(ranges, range, () -> {});
  }

  static Behavior<Command> entity(Crew crew, RangeId range) {
    return Behaviors.setup(
        context -> {
          ActorRef<Command> self = context.getSelf();
          crew.entityStarted(range, self);
          return behavior(crew.ranges(), range, () -> crew.entityStopped(range, self));
        });
  }

  private static Behavior<Command> behavior(Ranges ranges, RangeId range, Runnable stopped) {
    Behavior<Command> behavior =
        Behaviors.receive(
            (context, command) -> {
              if (command == Local.STOP) {
                return Behaviors.stopped();
              }
              ranges.runOwner(range);
              return Behaviors.same();
            },
            (context, signal) -> {
              if (signal instanceof PostStop) {
                stopped.run();
              }
              return Behaviors.same();
            });
    return Behaviors.supervise(behavior).onFailure(SupervisorStrategy.resume());
  }
}
