package io.hypha.internal.rebalance;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.control.Courier;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Props;

/** A node's part in rebalancing: its actor, and the operator's way to the one that leads. */
public final class Rebalancing implements Operator {
  private final CurrentCharter charters;
  private final Supplier<List<Member>> members;
  private final ControlLog control;
  private final Stocktaking stocktaking;
  private final ActorRef<RebalancerActor.Command> actor;
  private final Petitions petitions;
  private final RepairCall repairCall;
  private final Gauge gauge = new Gauge();

  /**
   * What rebalancing needs of its node.
   *
   * @param report counts what the node holds; called only once it has a charter
   * @param repair has it compare its copies now
   */
  public record Host(
      NodeInfo self,
      CurrentCharter charters,
      Supplier<List<Member>> members,
      Supplier<CompletionStage<Report>> report,
      Supplier<CompletionStage<Void>> repair,
      ActorSystem<?> system) {}

  /** All that this starts ends with the host's actor system. */
  public Rebalancing(Host host, RebalancePolicy policy, ControlLog control, Courier courier) {
    this.control = control;
    charters = host.charters();
    members = host.members();
    stocktaking = new Stocktaking(charters, members, courier, host.report());
    repairCall = new RepairCall(courier, host.repair());
    var parts =
        new RebalancerActor.Parts(host.self(), policy, charters, members, control, stocktaking);
    actor = host.system().systemActorOf(RebalancerActor.create(parts), "rebalancer", Props.empty());
    petitions = new Petitions(charters, control, courier, host.system(), actor);
    charters.watch(gauge.andThen(new RebalanceLog()).andThen(charter -> wake()));
  }

  /** Call it when a member comes up, is suspected or is removed. */
  public void wake() {
    actor.tell(RebalancerActor.Signal.CHANGED);
  }

  @Override
  public CompletionStage<Health> health() {
    return inventory().thenApply(Inventory::health);
  }

  @Override
  public CompletionStage<Optional<RebalanceStatus>> status() {
    return charter()
        .thenCompose(
            charter ->
                charter.chart().isSettled()
                    ? completedFuture(charter.lastRebalance().map(Gauge::recorded))
                    : stocktaking.take().thenApply(this::measure));
  }

  @Override
  public CompletionStage<Rebalance> start() {
    return submit(new Order.Start()).thenApply(charter -> charter.lastRebalance().orElseThrow());
  }

  @Override
  public CompletionStage<Rebalance> cancel() {
    return submit(new Order.Cancel()).thenApply(charter -> charter.lastRebalance().orElseThrow());
  }

  @Override
  public CompletionStage<Void> leave(NodeId node) {
    return runOf(node).thenCompose(run -> submit(new Order.Leave(run))).thenAccept(charter -> {});
  }

  @Override
  public CompletionStage<Loss> remove(NodeId node) {
    // Counted first, since the order strikes the node off the very ranges that are at stake.
    return runOf(node)
        .thenCompose(
            run ->
                stocktaking
                    .take()
                    .thenApply(inventory -> inventory.lossOf(List.of(node)))
                    .thenCompose(loss -> submit(new Order.Remove(run)).thenApply(charter -> loss)));
  }

  @Override
  public CompletionStage<Loss> planRecovery() {
    return leaderless().thenApply(inventory -> inventory.lossOf(inventory.missing()));
  }

  @Override
  public CompletionStage<Loss> recover(Set<NodeId> missing) {
    return leaderless()
        .thenCompose(
            inventory -> {
              if (!missing.containsAll(inventory.missing())) {
                throw new OperatorException(
                    OperatorException.Kind.REFUSED,
                    "the missing nodes are now %s; nothing was changed"
                        .formatted(Wording.of(inventory.missing())));
              }
              return control
                  .recover(inventory.present())
                  .handle(
                      (charter, failure) -> {
                        if (failure != null) {
                          throw new OperatorException(
                              OperatorException.Kind.IN_DOUBT,
                              "a survivor did not take part in the recovery; see `hypha status`, and try again");
                        }
                        return inventory.lossOf(inventory.missing());
                      });
            });
  }

  @Override
  public CompletionStage<RepairStatus> repair() {
    return repairStatus().thenCompose(repairCall::to);
  }

  @Override
  public CompletionStage<RepairStatus> repairStatus() {
    return inventory().thenApply(RepairStatus::of);
  }

  private Optional<RebalanceStatus> measure(Inventory inventory) {
    return inventory.charter().lastRebalance().map(last -> gauge.measured(last, inventory));
  }

  private CompletionStage<Inventory> leaderless() {
    return inventory()
        .thenApply(
            inventory -> {
              Optional<NodeInfo> leader = control.view().leader();
              if (leader.isPresent()) {
                throw new OperatorException(
                    OperatorException.Kind.REFUSED,
                    "the control log works, and %s leads it; to give up a node, use `hypha node remove`"
                        .formatted(leader.get().id()));
              }
              return inventory;
            });
  }

  private CompletionStage<NodeInfo> runOf(NodeId node) {
    return charter()
        .thenApply(
            charter ->
                Stream.of(
                        members.get().stream().map(Member::node),
                        charter.hosts().stream(),
                        charter.departures().stream().map(Departure::node))
                    .flatMap(runs -> runs)
                    .filter(run -> run.id().equals(node))
                    .findFirst()
                    .orElseThrow(
                        () ->
                            new OperatorException(
                                OperatorException.Kind.UNKNOWN,
                                "the cluster has no node " + node)));
  }

  private CompletionStage<Charter> submit(Order order) {
    return charter().thenCompose(charter -> petitions.submit(order));
  }

  private CompletionStage<Inventory> inventory() {
    return charter().thenCompose(charter -> stocktaking.take());
  }

  private CompletionStage<Charter> charter() {
    return charters
        .find()
        .map(CompletableFuture::completedFuture)
        .orElseGet(
            () ->
                CompletableFuture.failedFuture(
                    Petitions.unavailable("this node has not found its cluster yet")));
  }
}
