package io.hypha.internal.replication.simulation;

import io.hypha.internal.replication.Assignment;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.Ranges;
import io.hypha.internal.replication.Shell;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One run of a node, from a start until it is killed: the real protocol on simulated clocks. */
final class NodeRun implements Clocks, Shell {
  private static final long NOON = 1_800_000_000_000L;

  final NodeId id;
  final Ranges ranges;
  private final World world;
  private final Observer observer;
  private final double clockRate;
  private final List<Runnable> heldBack = new ArrayList<>();
  private long clockOffset;
  private long suspendedAt = -1;
  private long missedMillis;
  private boolean alive = true;
  private boolean frozen;
  private boolean intact;
  private boolean leaving;

  /** Hears of takeovers. */
  interface Observer {
    void tookOver(NodeRun owner, RangeId range, boolean possibleLoss);
  }

  NodeRun(World world, Scenario scenario, NodeId id, boolean founder, Observer observer) {
    this.world = world;
    this.id = id;
    this.observer = observer;
    clockRate = world.anyOf(List.of(1.0, 1.0, 1.0, 0.3, 2.0));
    intact = founder;
    jumpClock();
    ranges =
        new Ranges(
            new Assignment(id, scenario.ring(), 7, founder, Set.of()),
            IntStream.range(0, scenario.ranges()).mapToObj(RangeId::new).toList(),
            scenario.limits(),
            this,
            new SplittableRandom(world.random.nextLong()),
            this);
    after(world.random.nextInt(50), this::tick);
  }

  /** Runs an action on this node after a delay: later if it is frozen, and never if it is dead. */
  void after(long millis, Runnable action) {
    world.after(millis, () -> run(action));
  }

  private void run(Runnable action) {
    if (alive && frozen) {
      heldBack.add(action);
    } else if (alive) {
      action.run();
    }
  }

  private void tick() {
    ranges.tick();
    intact = intact || ranges.census().catchingUp() == 0;
    after(Ranges.TICK.toMillis(), this::tick);
  }

  void jumpClock() {
    clockOffset = world.anyOf(List.of(0L, 0L, 1L, -1L)) * Duration.ofHours(1).toMillis();
  }

  void kill() {
    alive = false;
  }

  void leave() {
    leaving = true;
    after(0, ranges::leave);
  }

  void freeze() {
    frozen = true;
  }

  /** Frozen as a virtual machine is: its clock stands still, and what is sent to it is lost. */
  void suspend() {
    if (!frozen) {
      freeze();
      suspendedAt = world.now();
    }
  }

  boolean isSuspended() {
    return suspendedAt >= 0;
  }

  void thaw() {
    frozen = false;
    if (isSuspended()) {
      missedMillis += world.now() - suspendedAt;
      suspendedAt = -1;
    }
    List<Runnable> actions = List.copyOf(heldBack);
    heldBack.clear();
    actions.forEach(this::run);
  }

  boolean isAlive() {
    return alive;
  }

  boolean isRunning() {
    return alive && !frozen;
  }

  /** Whether it votes in all its ranges, and is not about to stop. */
  boolean isIntact() {
    return alive && intact && !leaving;
  }

  @Override
  public long wallMillis() {
    return NOON + world.now() + clockOffset;
  }

  @Override
  public long elapsedMillis() {
    return (long) ((double) (world.now() - missedMillis) * clockRate);
  }

  @Override
  public void wakeOwner(RangeId range) {
    after(world.random.nextInt(2), () -> ranges.runOwner(range));
  }

  @Override
  public void wakeReplica(RangeId range) {
    after(world.random.nextInt(2), () -> ranges.runReplica(range));
  }

  @Override
  public void tookOver(RangeId range, boolean possibleLoss) {
    world.trace(() -> id + " takes " + range + (possibleLoss ? ", with possible loss" : ""));
    observer.tookOver(this, range, possibleLoss);
  }

  @Override
  public void operationFailed(RangeId range, RuntimeException cause) {
    throw cause;
  }

  @Override
  public String toString() {
    return id.name();
  }
}
