package io.hypha.internal.replication.actors;

import io.hypha.internal.merge.Resolver;
import io.hypha.internal.replication.Assignment;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.Limits;
import io.hypha.internal.replication.Ranges;
import io.hypha.internal.replication.Shell;
import io.hypha.internal.replication.TransferGate;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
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

  private static final long FAILURE_LOG_MILLIS = 1_000;

  private record Actors(ActorRef<Workers.Wake> replica, ActorRef<BucketActor.Command> standIn) {}

  private final ActorSystem<?> system;
  private final Ranges ranges;
  private final Map<BucketId, Resolver> resolvers;
  private final ActorRef<Workers.Wake> handoff;
  private final ActorRef<Workers.Wake> antiEntropy;
  private final HealingLog healingLog;
  private final @Nullable Actors[] actors;
  private final Map<RangeId, ActorRef<BucketActor.Command>> entities = new ConcurrentHashMap<>();
  private final List<Integer> unreportedLosses = new ArrayList<>();
  private long failureLogAt = Clocks.SYSTEM.elapsedMillis();
  private long takeovers;
  private long possibleLosses;

  Crew(
      ActorSystem<?> system,
      int loop,
      Map<BucketId, Resolver> resolvers,
      Assignment assignment,
      List<RangeId> ids,
      Limits limits,
      TransferGate gate) {
    this.system = system;
    this.resolvers = resolvers;
    ranges = new Ranges(assignment, ids, limits, gate, Clocks.SYSTEM, new SplittableRandom(), this);
    actors = new Actors[assignment.chart().rangeCount()];
    handoff =
        system.systemActorOf(
            Workers.handoff(ranges), "hinted-handoff-" + loop, LoopDispatcher.PROPS);
    antiEntropy =
        system.systemActorOf(
            Workers.antiEntropy(ranges), "anti-entropy-" + loop, LoopDispatcher.PROPS);
    healingLog = new HealingLog(limits.healing(), loop == 0);
  }

  Ranges ranges() {
    return ranges;
  }

  /** Safe on any thread. */
  boolean hasEntity(RangeId range) {
    return entities.containsKey(range);
  }

  void entityStarted(RangeId range, ActorRef<BucketActor.Command> entity) {
    entities.put(range, entity);
    // The entity that this one replaces may have been sent a wake-up that it will never take.
    wakeOwner(range);
  }

  void entityStopped(RangeId range, ActorRef<BucketActor.Command> entity) {
    if (entities.remove(range, entity)) {
      ranges.runOwner(range);
    }
  }

  /** Runs the protocol's timers, and says where it stands; null if that is as before. */
  @Nullable LoopReport tick() {
    if (!ranges.tick()) {
      return null;
    }
    if (!unreportedLosses.isEmpty()) {
      log.warn(
          "Acknowledged writes may have been lost in the ranges {}: too many of their replicas"
              + " restarted empty together, or were removed. The best copy that was left now serves.",
          unreportedLosses);
      unreportedLosses.clear();
    }
    LoopReport report = report();
    healingLog.note(report.census().healing());
    return report;
  }

  LoopReport report() {
    return new LoopReport(ranges.census(), entities.size(), takeovers, possibleLosses);
  }

  @Override
  public void wakeOwner(RangeId range) {
    ActorRef<BucketActor.Command> entity = entities.get(range);
    (entity != null ? entity : actorsOf(range).standIn()).tell(BucketActor.Local.WAKE);
  }

  @Override
  public void wakeReplica(RangeId range) {
    actorsOf(range).replica().tell(Workers.Wake.UP);
  }

  @Override
  public void wakeHandoff() {
    handoff.tell(Workers.Wake.UP);
  }

  @Override
  public void wakeAntiEntropy() {
    antiEntropy.tell(Workers.Wake.UP);
  }

  @Override
  public @Nullable Resolver resolverOf(BucketId bucket) {
    return resolvers.get(bucket);
  }

  @Override
  public void strayed(RangeId range) {
    log.error(
        "This node's copy of {} differs from its owner's at the same position, and is being repaired. That is a fault in Hypha or in the machine.",
        range);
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
    // An application's resolver may fail at every read of a key.
    long now = Clocks.SYSTEM.elapsedMillis();
    if (now >= failureLogAt) {
      failureLogAt = now + FAILURE_LOG_MILLIS;
      log.error(
          "A command failed in {}. Further failures are not logged for a second.", range, cause);
    }
  }

  /**
   * Started when this node first has work in the range. They keep nothing, so they outlive its
   * copy.
   */
  private Actors actorsOf(RangeId range) {
    Actors started = actors[range.index()];
    if (started == null) {
      started =
          new Actors(
              system.systemActorOf(
                  Workers.replica(ranges, range), "replica-" + range.index(), LoopDispatcher.PROPS),
              system.systemActorOf(
                  BucketActor.standIn(ranges, range),
                  "stand-in-" + range.index(),
                  LoopDispatcher.PROPS));
      actors[range.index()] = started;
    }
    return started;
  }
}
