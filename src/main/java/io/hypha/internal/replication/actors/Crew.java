package io.hypha.internal.replication.actors;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.replication.Assignment;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.Limits;
import io.hypha.internal.replication.Ranges;
import io.hypha.internal.replication.Shell;
import io.hypha.internal.ring.RangeId;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The actors of one event loop's ranges, and the protocol that they run. Lives on that loop. */
final class Crew implements Shell {
  private static final Logger log = LoggerFactory.getLogger(Crew.class);

  private static final class Actors {
    final ActorRef<ReplicaActor.Command> replica;
    final ActorRef<BucketActor.Command> standIn;
    @Nullable ActorRef<BucketActor.Command> entity;

    Actors(ActorRef<ReplicaActor.Command> replica, ActorRef<BucketActor.Command> standIn) {
      this.replica = replica;
      this.standIn = standIn;
    }
  }

  private final Ranges ranges;
  private final @Nullable Actors[] actors;
  private final Set<RangeId> withEntity = ConcurrentHashMap.newKeySet();
  private final List<Integer> unreportedLosses = new ArrayList<>();
  private long takeovers;
  private long possibleLosses;

  Crew(ActorSystem<?> system, Assignment assignment, List<RangeId> ids, Limits limits) {
    ranges = new Ranges(assignment, ids, limits, Clocks.SYSTEM, new SplittableRandom(), this);
    actors = new Actors[assignment.ring().rangeCount()];
    for (RangeId id : ids) {
      if (assignment.ring().replicasOf(id).contains(assignment.self())) {
        actors[id.index()] =
            new Actors(
                system.systemActorOf(
                    ReplicaActor.create(ranges, id), "replica-" + id.index(), LoopDispatcher.PROPS),
                system.systemActorOf(
                    BucketActor.standIn(ranges, id),
                    "stand-in-" + id.index(),
                    LoopDispatcher.PROPS));
      }
    }
  }

  Ranges ranges() {
    return ranges;
  }

  /** Safe on any thread. */
  boolean hasEntity(RangeId range) {
    return withEntity.contains(range);
  }

  void entityStarted(RangeId range, ActorRef<BucketActor.Command> entity) {
    Actors held = actors[range.index()];
    if (held != null) {
      held.entity = entity;
      withEntity.add(range);
      // The entity that this one replaces may have been sent a wake-up that it will never take.
      wakeOwner(range);
    }
  }

  void entityStopped(RangeId range, ActorRef<BucketActor.Command> entity) {
    Actors held = actors[range.index()];
    if (held != null && entity.equals(held.entity)) {
      held.entity = null;
      withEntity.remove(range);
      wakeOwner(range);
    }
  }

  /** Runs the protocol's timers, and says where it stands. */
  LoopReport tick() {
    ranges.tick();
    if (!unreportedLosses.isEmpty()) {
      log.warn(
          "Acknowledged writes may have been lost in the ranges {}: too many of their replicas"
              + " restarted empty together. The best copy that was left now serves.",
          unreportedLosses);
      unreportedLosses.clear();
    }
    return report();
  }

  LoopReport report() {
    return new LoopReport(ranges.census(), withEntity.size(), takeovers, possibleLosses);
  }

  @Override
  public void wakeOwner(RangeId range) {
    Actors held = requireNonNull(actors[range.index()]);
    (held.entity != null ? held.entity : held.standIn).tell(BucketActor.Local.WAKE);
  }

  @Override
  public void wakeReplica(RangeId range) {
    requireNonNull(actors[range.index()]).replica.tell(ReplicaActor.Command.WAKE);
  }

  @Override
  public void tookOver(RangeId range, boolean possibleLoss) {
    log.debug("Took over {}", range);
    takeovers++;
    if (possibleLoss) {
      possibleLosses++;
      unreportedLosses.add(range.index());
    }
  }

  @Override
  public void operationFailed(RangeId range, RuntimeException cause) {
    log.error("A command failed in {}", range, cause);
  }
}
