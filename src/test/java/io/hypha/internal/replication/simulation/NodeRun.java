package io.hypha.internal.replication.simulation;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.merge.Resolver;
import io.hypha.internal.rebalance.Report;
import io.hypha.internal.replication.Assignment;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.Holding;
import io.hypha.internal.replication.Ranges;
import io.hypha.internal.replication.Shell;
import io.hypha.internal.replication.TransferGate;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** One run of a node, from a start until it is killed: the real protocol on simulated clocks. */
final class NodeRun implements Clocks, Shell {
  static final long NOON = 1_800_000_000_000L;

  final NodeInfo info;
  final NodeId id;
  final Ranges ranges;
  private final World world;
  private final Observer observer;
  private final double clockRate;
  private final boolean wildClock;
  private final List<Runnable> heldBack = new ArrayList<>();
  private Charter charter;
  private List<Holding> holdings = List.of();
  private long clockOffset;
  private long suspendedAt = -1;
  private long missedMillis;
  private boolean alive = true;
  private boolean frozen;
  private boolean intact;
  private boolean leaving;
  private boolean dropped;

  /** Knows what no node does, and hears what each one does. */
  interface Observer {
    /** The latest that was committed. */
    Chart chart();

    void dropped(NodeRun former, RangeId range);

    void strayed(NodeRun holder, RangeId range);

    void tookOver(NodeRun owner, RangeId range, boolean possibleLoss);
  }

  NodeRun(World world, Scenario scenario, NodeInfo info, Charter charter, Observer observer) {
    boolean founder = info.incarnation() == 0;
    this.world = world;
    this.info = info;
    this.charter = charter;
    id = info.id();
    this.observer = observer;
    wildClock = scenario.wildClocks();
    clockRate = wildClock ? world.anyOf(List.of(1.0, 1.0, 1.0, 0.3, 2.0)) : 1;
    intact = founder;
    jumpClock();
    ranges =
        new Ranges(
            new Assignment(id, charter.chart(), 7, founder, node -> false),
            IntStream.range(0, scenario.ranges()).mapToObj(RangeId::new).toList(),
            scenario.limits(),
            new TransferGate(scenario.transfers()),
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
    intact = intact || (isCurrent() && ranges.census().catchingUp() == 0);
    List<Holding> before = holdings;
    holdings = seated();
    for (Holding held : before) {
      if (holdings.stream().noneMatch(still -> still.range() == held.range())) {
        world.trace(() -> id + " drops range " + held.range());
        dropped = true;
        observer.dropped(this, new RangeId(held.range()));
      }
    }
    after(Ranges.TICK.toMillis(), this::tick);
  }

  /** Its copies, apart from what it is only passing on. */
  List<Holding> seated() {
    return ranges.holdings().stream()
        .filter(held -> held.state() != Holding.State.PARTING)
        .toList();
  }

  Census.Healing healing() {
    return ranges.census().healing();
  }

  Charter charter() {
    return charter;
  }

  void learn(Charter shown) {
    if (shown.supersedes(charter)) {
      charter = shown;
      world.trace(() -> id + " is in epoch " + shown.chart().epoch());
      ranges.follow(shown.chart());
    }
  }

  /** Whether it has the latest chart. */
  boolean isCurrent() {
    return charter.chart().epoch() == observer.chart().epoch();
  }

  Report report() {
    return new Report(info, charter.chart().epoch(), ranges.holdings());
  }

  boolean hasCopy(RangeId range) {
    return ranges.holdings().stream()
        .anyMatch(
            held -> held.range() == range.index() && held.state().isAtLeast(Holding.State.INTACT));
  }

  void jumpClock() {
    if (wildClock) {
      clockOffset = world.anyOf(List.of(0L, 0L, 1L, -1L)) * Duration.ofHours(1).toMillis();
    }
  }

  void advanceClock(Duration by) {
    clockOffset += by.toMillis();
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

  boolean hasDropped() {
    return dropped;
  }

  boolean isAlive() {
    return alive;
  }

  boolean isRunning() {
    return alive && !frozen;
  }

  /** Whether it has made good what an earlier run forgot, and is not about to stop. */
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
  public void wakeHandoff() {
    after(world.random.nextInt(2), ranges::runHandoff);
  }

  @Override
  public void wakeAntiEntropy() {
    after(world.random.nextInt(2), ranges::runAntiEntropy);
  }

  @Override
  public Resolver resolverOf(BucketId bucket) {
    return bucket.equals(Guestbook.BUCKET) ? Guestbook::union : null;
  }

  @Override
  public void strayed(RangeId range) {
    observer.strayed(this, range);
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
