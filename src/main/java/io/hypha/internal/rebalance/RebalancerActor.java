package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.ring.Placement;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.SupervisorStrategy;
import org.apache.pekko.actor.typed.javadsl.AbstractBehavior;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.actor.typed.javadsl.Receive;
import org.apache.pekko.actor.typed.javadsl.TimerScheduler;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the {@link Rebalancer} while this node leads the control log. A turn takes an inventory,
 * decides on one revision and commits it. Turns never overlap, and an operator's order gets one of
 * its own.
 */
final class RebalancerActor extends AbstractBehavior<RebalancerActor.Command> {
  sealed interface Command {}

  enum Signal implements Command {
    /** The members or the charter have changed. */
    CHANGED,
    TICK
  }

  /**
   * @param at when it arrived, in elapsed milliseconds
   * @param done completes with the charter that carries it out
   */
  record Obey(Order order, long at, CompletableFuture<Charter> done) implements Command {}

  private record Counted(Inventory inventory) implements Command {}

  private record TurnEnded() implements Command {}

  /** What the actor works with. */
  record Parts(
      NodeInfo self,
      RebalancePolicy policy,
      CurrentCharter charters,
      Supplier<List<Member>> members,
      ControlLog control,
      Stocktaking stocktaking) {}

  private static final Logger log = LoggerFactory.getLogger(Rebalancing.class);
  private static final Duration IDLE_TICK = Duration.ofSeconds(1);
  private static final Duration BUSY_TICK = Duration.ofMillis(200);

  /** How many times as often it checks while anything is wrong. */
  private static final int WORRY = 6;

  private static final int MOST_ORDERS = 16;

  /** So that an order is not carried out long after its sender has stopped waiting. */
  private static final Duration ORDER_LIFETIME = Duration.ofSeconds(5);

  private final Parts parts;
  private final TimerScheduler<Command> timers;
  private final Presence presence = new Presence();
  private final Rebalancer rebalancer;
  private final HealthLog healthLog = new HealthLog();
  private final ArrayDeque<Obey> orders = new ArrayDeque<>();
  private boolean inTurn;
  private boolean due;
  private long checkAt;
  private long checkedAt;

  private RebalancerActor(
      ActorContext<Command> context, TimerScheduler<Command> timers, Parts parts) {
    super(context);
    this.parts = parts;
    this.timers = timers;
    Planner planner = new Planner(parts.policy(), presence, Placement::next);
    rebalancer = new Rebalancer(parts.policy(), presence, planner, Clocks.SYSTEM);
    context.getSelf().tell(Signal.CHANGED);
  }

  static Behavior<Command> create(Parts parts) {
    Behavior<Command> behavior =
        Behaviors.setup(
            context -> Behaviors.withTimers(timers -> new RebalancerActor(context, timers, parts)));
    return Behaviors.supervise(behavior)
        .onFailure(SupervisorStrategy.restartWithBackoff(IDLE_TICK, IDLE_TICK, 0));
  }

  @Override
  public Receive<Command> createReceive() {
    return newReceiveBuilder()
        .onMessageEquals(Signal.TICK, this::proceed)
        .onMessageEquals(Signal.CHANGED, this::changed)
        .onMessage(Obey.class, this::enqueue)
        .onMessage(Counted.class, counted -> decide(counted.inventory()))
        .onMessage(TurnEnded.class, ended -> endTurn())
        .build();
  }

  private Behavior<Command> changed() {
    due = true;
    return proceed();
  }

  private Behavior<Command> enqueue(Obey obey) {
    if (orders.size() < MOST_ORDERS) {
      orders.add(obey);
    } else {
      refuse(obey, "the leader has too many orders waiting");
    }
    return proceed();
  }

  private Behavior<Command> endTurn() {
    inTurn = false;
    return proceed();
  }

  private Behavior<Command> proceed() {
    long now = Clocks.SYSTEM.elapsedMillis();
    Optional<Charter> charter = parts.charters().find();
    Optional<NodeInfo> leader = parts.control().view().leader();
    if (leader.isEmpty()) {
      presence.excuse(now);
    }
    charter.ifPresent(current -> presence.update(current, parts.members().get(), now));
    boolean leading = leader.equals(Optional.of(parts.self()));
    while (!orders.isEmpty() && now - orders.element().at() > ORDER_LIFETIME.toMillis()) {
      refuse(orders.remove(), "the leader is too busy");
    }
    if (!leading) {
      due = true;
      rebalancer.standDown();
      for (Obey obey = orders.poll(); obey != null; obey = orders.poll()) {
        refuse(obey, "the control log is changing its leader");
      }
    } else if (!inTurn && (due || !orders.isEmpty() || isCheckDue(now))) {
      inTurn = true;
      due = false;
      checkedAt = now;
      checkAt = now + IDLE_TICK.toMillis();
      getContext().pipeToSelf(parts.stocktaking().take(), RebalancerActor::counted);
    }
    boolean busy = leading && charter.flatMap(Charter::running).isPresent();
    timers.startSingleTimer(Signal.TICK, busy ? BUSY_TICK : IDLE_TICK);
    return this;
  }

  private boolean isCheckDue(long now) {
    RebalancePolicy policy = parts.policy();
    return now >= checkAt
        || presence.anyReached(policy.replaceAfter(), checkedAt, now)
        || policy
            .acceptLossAfter()
            .filter(delay -> presence.anyReached(delay, checkedAt, now))
            .isPresent();
  }

  private static Command counted(@Nullable Inventory inventory, @Nullable Throwable failure) {
    if (inventory == null) {
      log.error("The rebalancer could not take an inventory, and will try again", failure);
      return new TurnEnded();
    }
    return new Counted(inventory);
  }

  private Behavior<Command> decide(Inventory taken) {
    Inventory inventory = taken.under(parts.charters().get()).orElse(null);
    if (inventory == null) {
      due = true;
      return endTurn();
    }
    // An order that came during the turn may rest on something that the inventory missed.
    if (!orders.isEmpty() && orders.element().at() <= checkedAt) {
      return obey(orders.remove(), inventory);
    }
    long now = Clocks.SYSTEM.elapsedMillis();
    Health health = inventory.health();
    healthLog.note(health, inventory.missing(), now);
    checkAt = now + pause(inventory.charter(), health);
    Optional<Charter> next = rebalancer.next(inventory);
    if (next.isEmpty()) {
      return endTurn();
    }
    // Success is a change of the charter, which brings the next turn at once.
    checkAt = now + BUSY_TICK.toMillis();
    return commit(next.get(), committed -> {});
  }

  private Behavior<Command> obey(Obey obey, Inventory inventory) {
    Charter next;
    try {
      next = rebalancer.obey(obey.order(), inventory);
    } catch (OperatorException refusal) {
      obey.done().completeExceptionally(refusal);
      return endTurn();
    }
    return commit(
        next,
        committed -> {
          if (committed) {
            obey.done().complete(next);
          } else {
            obey.done().completeExceptionally(Petitions.inDoubt());
          }
        });
  }

  private Behavior<Command> commit(Charter next, Consumer<Boolean> then) {
    getContext()
        .pipeToSelf(
            parts.control().commit(next),
            (done, failure) -> {
              then.accept(failure == null);
              return new TurnEnded();
            });
    return this;
  }

  private long pause(Charter charter, Health health) {
    if (charter.running().isPresent()) {
      return BUSY_TICK.toMillis() / 2;
    }
    boolean well =
        health.status() == Health.Status.HEALTHY && health.nodes().size() == charter.hosts().size();
    long interval = parts.policy().checkInterval().toMillis() / (well ? 1 : WORRY);
    return (long) ((double) interval * ThreadLocalRandom.current().nextDouble(0.8, 1.2));
  }

  private static void refuse(Obey obey, String why) {
    obey.done().completeExceptionally(Petitions.unavailable(why));
  }
}
