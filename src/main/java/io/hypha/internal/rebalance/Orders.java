package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.ring.NodeId;
import java.util.Optional;

/** Turns an operator's order into the next charter, or refuses it with the reason. */
record Orders(Inventory inventory, Plan plan, long wallMillis) {

  Charter carryOut(Order order) {
    Charter charter = inventory.charter();
    if (order instanceof Order.Leave leave) {
      return leave(charter, leave.run()).build();
    } else if (order instanceof Order.Remove remove) {
      return remove(charter, remove.run()).build();
    }
    return (order instanceof Order.Start ? start(charter) : cancel(charter)).build();
  }

  private Charter.Draft start(Charter charter) {
    Optional<Rebalance> running = charter.running();
    if (running.isPresent()) {
      throw refusal(
          "%s is already running (%s); wait for it, or cancel it"
              .formatted(running.get().name(), Wording.of(running.get())));
    }
    return charter
        .amend()
        .rebalance(Steps.first(charter, Rebalance.Cause.MANUAL, plan, wallMillis));
  }

  private Charter.Draft cancel(Charter charter) {
    Rebalance running = charter.running().orElseThrow(() -> refusal("no rebalance is running"));
    if (running.state() == Rebalance.State.COMMITTING && charter.chart().isSettled()) {
      throw refusal("%s has committed its ring, and is about to end".formatted(running.name()));
    }
    return Steps.abandon(
        running, inventory, Rebalance.State.CANCELLED, "an operator cancelled it", wallMillis);
  }

  private Charter.Draft leave(Charter charter, NodeInfo named) {
    NodeId node = named.id();
    Departures departures = Departures.of(charter);
    NodeInfo run =
        inventory.present().stream()
            .filter(each -> each.id().equals(node))
            .findAny()
            .or(() -> charter.hasHost(node) ? Optional.empty() : Optional.of(named))
            .orElseThrow(
                () ->
                    refusal(
                        "node %s does not answer, so it cannot hand its data over; if it is gone for good, remove it"
                            .formatted(node)));
    if (departures.hasLeft(run)) {
      return charter.amend();
    }
    Departures marked = departures.with(run, Departure.Kind.LEAVING);
    if (inventory.present().stream()
        .allMatch(each -> marked.leaving().contains(each.id()) || marked.hasLeft(each))) {
      throw refusal("no other node is left to take the data of " + node);
    }
    return charter.amend().departures(marked.all());
  }

  private Charter.Draft remove(Charter charter, NodeInfo run) {
    if (inventory.isPresent(run.id())) {
      throw refusal(
          "node %s is running; have it leave, which moves its data first".formatted(run.id()));
    }
    Charter.Draft marked =
        charter.amend().departures(Departures.of(charter).with(run, Departure.Kind.REMOVED).all());
    boolean cancelled =
        charter
            .lastRebalance()
            .filter(last -> last.state() == Rebalance.State.CANCELLED)
            .isPresent();
    // That cancel may be holding back the node's replacement, and this is the later word.
    return cancelled && charter.hasHost(run.id())
        ? marked.rebalance(Steps.first(charter, Rebalance.Cause.LEAVE, plan, wallMillis))
        : marked;
  }

  private static OperatorException refusal(String why) {
    return new OperatorException(OperatorException.Kind.REFUSED, why);
  }
}
