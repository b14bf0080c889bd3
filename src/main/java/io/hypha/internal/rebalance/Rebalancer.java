package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.cluster.Rebalance.Amount;
import io.hypha.internal.cluster.Rebalance.Cause;
import io.hypha.internal.cluster.Rebalance.State;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Seats;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Takes a cluster one charter further, from what its nodes hold.
 *
 * <pre>
 * PENDING     → CALCULATING  the members have been the same for a while
 * CALCULATING → STREAMING    the chart names the target, and newcomers pull copies
 * CALCULATING → COMPLETE     nothing needs to move
 * STREAMING   → STREAMING    with another target, as a move has been blocked for a while
 * STREAMING   → COMMITTING   every newcomer follows; the moving ranges become joint
 * COMMITTING  → STREAMING    some range was not served jointly in time
 * COMMITTING  → COMMITTING   all were; the target becomes the ring
 * COMMITTING  → COMPLETE     the former holders have dropped their copies
 * any         → FAILED       no progress, before the ring was committed
 * </pre>
 *
 * <p>All that a step rests on is in the charter or the reports. This class keeps only timers, so a
 * new leader carries on where the last one died.
 */
public final class Rebalancer {
  /** Members that never stop changing must not put a rebalance off for ever. */
  private static final int LONGEST_DEBOUNCE = 5;

  private record Step(long number, State state, long epoch) {}

  private final RebalancePolicy policy;
  private final Presence presence;
  private final Planner planner;
  private final Clocks clocks;
  private @Nullable Step step;
  private long stepAt;
  private long unblockedAt;
  private long progressAt;
  private Amount mostPulled = Amount.NONE;

  public Rebalancer(RebalancePolicy policy, Presence presence, Planner planner, Clocks clocks) {
    this.policy = policy;
    this.presence = presence;
    this.planner = planner;
    this.clocks = clocks;
  }

  /** The revision to commit after the inventory's charter, if one is due. */
  public Optional<Charter> next(Inventory inventory) {
    Charter charter = inventory.charter();
    long now = clocks.elapsedMillis();
    Optional<Rebalance> running = charter.running();
    Departures departures =
        Departures.of(charter).reviewed(charter, inventory.present(), running.isEmpty());
    Charter noted = charter.amend().runs(inventory.present()).departures(departures.all()).build();
    if (!noted.hosts().equals(charter.hosts())
        || !noted.departures().equals(charter.departures())) {
      return Optional.of(noted);
    }
    Map<RangeId, List<NodeId>> strikes = planner.strikes(inventory, now);
    if (!strikes.isEmpty() && !charter.chart().isJoint()) {
      return Optional.of(
          charter.amend().chart(charter.chart().forced(strikes)).runs(inventory.present()).build());
    }
    return (running.isPresent() ? advance(running.get(), inventory, now) : begin(inventory, now))
        .map(draft -> draft.runs(inventory.present()).build());
  }

  /** The revision that carries out an operator's order. Throws if the order is refused. */
  public Charter obey(Order order, Inventory inventory) {
    return new Orders(
            inventory, planner.plan(inventory, clocks.elapsedMillis()), clocks.wallMillis())
        .carryOut(order);
  }

  /** Another leader may act before this one does again, which voids its timers. */
  public void standDown() {
    step = null;
  }

  private Optional<Charter.Draft> begin(Inventory inventory, long now) {
    Charter charter = inventory.charter();
    Departures departures = Departures.of(charter);
    Plan plan = planner.plan(inventory, now);
    boolean asked =
        plan.leaving().stream().anyMatch(node -> departures.has(node, Departure.Kind.REMOVED));
    boolean vetoed = charter.lastRebalance().filter(last -> vetoes(last, plan, now)).isPresent();
    if (departures.leaving().isEmpty()
        && (!plan.moves() || vetoed || !(asked || policy.automatic()))) {
      return Optional.empty();
    }
    Cause cause = plan.leaving().isEmpty() ? Cause.JOIN : Cause.LEAVE;
    return Optional.of(
        charter.amend().rebalance(Steps.first(charter, cause, plan, clocks.wallMillis())));
  }

  /** A cancel holds back the change that it ended, or a part of it, but not a later death. */
  private boolean vetoes(Rebalance last, Plan plan, long now) {
    long sinceEnd = clocks.wallMillis() - last.endedAt();
    boolean evensOut = plan.joining().isEmpty() && plan.leaving().isEmpty();
    return last.state() == State.CANCELLED
        && (!evensOut || (last.joining().isEmpty() && last.leaving().isEmpty()))
        && last.joining().containsAll(plan.joining())
        && last.leaving().containsAll(plan.leaving())
        && plan.leaving().stream()
            .allMatch(node -> presence.absence(node, now).toMillis() >= sinceEnd);
  }

  private Optional<Charter.Draft> advance(Rebalance running, Inventory inventory, long now) {
    Charter charter = inventory.charter();
    time(running, inventory, now);
    Optional<Charter.Draft> next =
        switch (running.state()) {
          case PENDING -> debounce(running, charter, now);
          case CALCULATING -> calculate(running, inventory, now);
          case STREAMING -> stream(running, inventory, now);
          case COMMITTING -> commit(running, inventory, now);
          case COMPLETE, FAILED, CANCELLED ->
              throw new IllegalStateException(running + " has ended");
        };
    boolean stalled = now - progressAt > policy.stallTimeout().toMillis();
    boolean mayFail = running.state() == State.CALCULATING || running.state() == State.STREAMING;
    return stalled && mayFail
        ? Optional.of(
            Steps.abandon(
                running, inventory, State.FAILED, whyStalled(inventory), clocks.wallMillis()))
        : next;
  }

  private void time(Rebalance running, Inventory inventory, long now) {
    Step current = new Step(running.number(), running.state(), inventory.charter().chart().epoch());
    boolean aimed =
        step != null && step.state() == State.CALCULATING && current.state() != State.CALCULATING;
    if (step == null
        || step.number() != current.number()
        || step.state() == State.PENDING
        || aimed) {
      progressAt = now;
      mostPulled = Amount.NONE;
    }
    if (!current.equals(step)) {
      step = current;
      stepAt = now;
      unblockedAt = now;
    }
    // Only a rise counts. A fall, when a receiver is silent or restarts, sets a new mark to beat.
    Amount pulled = inventory.pulledByTargets();
    if (pulled.bytes() > mostPulled.bytes() || pulled.copies() > mostPulled.copies()) {
      progressAt = now;
    }
    mostPulled = pulled;
  }

  private Optional<Charter.Draft> debounce(Rebalance running, Charter charter, long now) {
    boolean due =
        running.cause() == Cause.MANUAL
            || presence.quiet(now).compareTo(policy.debounce()) >= 0
            || now - stepAt >= LONGEST_DEBOUNCE * policy.debounce().toMillis();
    return due
        ? Optional.of(charter.amend().rebalance(Steps.in(running, State.CALCULATING)))
        : Optional.empty();
  }

  private Optional<Charter.Draft> calculate(Rebalance running, Inventory inventory, long now) {
    Charter charter = inventory.charter();
    Plan plan = planner.plan(inventory, now);
    if (plan.moves()) {
      return Optional.of(Steps.aim(running, charter, plan));
    }
    // A leave that cannot go on waits for what is in its way, and fails if that lasts.
    boolean waiting = Departures.of(charter).leaving().stream().anyMatch(charter::hasHost);
    return waiting ? Optional.empty() : Optional.of(complete(running, charter));
  }

  private Optional<Charter.Draft> stream(Rebalance running, Inventory inventory, long now) {
    Charter charter = inventory.charter();
    if (inventory.isAnyMoveBlocked()) {
      // A node that restarts is back soon, and another target would waste what has been copied.
      return now - unblockedAt <= patience()
          ? Optional.empty()
          : Optional.of(planner.plan(inventory, now))
              .filter(Plan::moves)
              .map(plan -> Steps.aim(running, charter, plan));
    }
    unblockedAt = now;
    return inventory.isStreamed()
        ? Optional.of(
            charter
                .amend()
                .chart(charter.chart().joined())
                .rebalance(Steps.moved(Steps.in(running, State.COMMITTING), inventory.moved())))
        : Optional.empty();
  }

  private Optional<Charter.Draft> commit(Rebalance running, Inventory inventory, long now) {
    Charter charter = inventory.charter();
    Chart chart = charter.chart();
    boolean late = now - stepAt > patience();
    if (chart.isSettled()) {
      return inventory.isCleared() || late
          ? Optional.of(complete(running, charter))
          : Optional.empty();
    }
    if (inventory.isJoined()) {
      return Optional.of(charter.amend().chart(chart.committed()));
    }
    // A joint range may be waiting for a dead newcomer, where its old replicas could serve.
    Chart back = chart.aimedAt(chart.seats().stream().map(Seats::target).toList());
    return late
        ? Optional.of(charter.amend().chart(back).rebalance(Steps.in(running, State.STREAMING)))
        : Optional.empty();
  }

  private Charter.Draft complete(Rebalance running, Charter charter) {
    return charter.amend().rebalance(Steps.ended(running, State.COMPLETE, "", clocks.wallMillis()));
  }

  private String whyStalled(Inventory inventory) {
    List<NodeId> missing = inventory.missing();
    int critical = inventory.health().criticalRanges();
    return "nothing moved for %s%s%s"
        .formatted(
            Wording.of(policy.stallTimeout()),
            missing.isEmpty() ? "" : "; no answer from " + Wording.of(missing),
            critical == 0 ? "" : "; " + critical + " ranges lack an intact majority");
  }

  private long patience() {
    return policy.stallTimeout().toMillis() / 3;
  }
}
