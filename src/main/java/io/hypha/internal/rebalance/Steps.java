package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.cluster.Rebalance.Amount;
import io.hypha.internal.cluster.Rebalance.Cause;
import io.hypha.internal.cluster.Rebalance.State;
import io.hypha.internal.ring.NodeId;
import java.util.List;

/** Writes the steps of a rebalance down. {@link Rebalancer} says when each is taken. */
final class Steps {
  private Steps() {}

  static Rebalance first(Charter charter, Cause cause, Plan plan, long wallMillis) {
    long number = charter.lastRebalance().map(Rebalance::number).orElse(0L) + 1;
    return new Rebalance(
        number,
        cause,
        State.PENDING,
        plan.joining(),
        plan.leaving(),
        wallMillis,
        0,
        Amount.NONE,
        "");
  }

  static Charter.Draft aim(Rebalance r, Charter charter, Plan plan) {
    return charter
        .amend()
        .chart(charter.chart().aimedAt(plan.target()))
        .rebalance(
            new Rebalance(
                r.number(),
                r.cause(),
                State.STREAMING,
                plan.joining(),
                plan.leaving(),
                r.startedAt(),
                0,
                r.moved(),
                ""));
  }

  /** Leaves the ring as it was, and the nodes that were to leave it in their places. */
  static Charter.Draft abandon(
      Rebalance r, Inventory inventory, State how, String reason, long wallMillis) {
    Charter charter = inventory.charter();
    Departures departures = Departures.of(charter);
    // Before it has a target, it stands for every leave that has been asked for.
    List<NodeId> staying = charter.chart().isSettled() ? departures.leaving() : r.leaving();
    return charter
        .amend()
        .chart(charter.chart().cancelled())
        .departures(departures.withoutLeaving(staying).all())
        .rebalance(ended(moved(r, inventory.moved()), how, reason, wallMillis));
  }

  static Rebalance in(Rebalance r, State state) {
    return ended(r, state, "", 0);
  }

  static Rebalance moved(Rebalance r, Amount moved) {
    return new Rebalance(
        r.number(),
        r.cause(),
        r.state(),
        r.joining(),
        r.leaving(),
        r.startedAt(),
        r.endedAt(),
        moved,
        r.reason());
  }

  static Rebalance ended(Rebalance r, State how, String reason, long wallMillis) {
    return new Rebalance(
        r.number(),
        r.cause(),
        how,
        r.joining(),
        r.leaving(),
        r.startedAt(),
        wallMillis,
        r.moved(),
        reason);
  }
}
