package io.hypha.internal.node;

import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.rebalance.Health;
import io.hypha.internal.rebalance.Loss;
import io.hypha.internal.rebalance.Operator;
import io.hypha.internal.rebalance.OperatorException;
import io.hypha.internal.rebalance.RebalanceStatus;
import io.hypha.internal.rebalance.RepairStatus;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** Answers as the test says. An answer that throws fails its stage. */
public final class ScriptedOperator implements Operator {
  public volatile Supplier<Health> health = () -> new Health(0, 0, 0, 1, 0, 0, List.of());
  public volatile Supplier<Optional<RebalanceStatus>> status = Optional::empty;
  public volatile Supplier<Rebalance> start = noLeader();
  public volatile Supplier<Rebalance> cancel = noLeader();
  public volatile Supplier<RepairStatus> repair = () -> new RepairStatus(List.of(), List.of());
  public volatile Supplier<RepairStatus> repairStatus = repair;
  public volatile Consumer<NodeId> leave = node -> {};
  public volatile Function<NodeId, Loss> remove = node -> ScriptedOperator.<Loss>noLeader().get();
  public volatile Supplier<Loss> planRecovery = noLeader();
  public volatile Function<Set<NodeId>, Loss> recover =
      missing -> ScriptedOperator.<Loss>noLeader().get();

  /** An answer that fails. */
  public static <T> Supplier<T> failing(OperatorException.Kind kind, String message) {
    return () -> {
      throw new OperatorException(kind, message);
    };
  }

  public static <T> Supplier<T> noLeader() {
    return failing(OperatorException.Kind.UNAVAILABLE, "the control log has no leader");
  }

  @Override
  public CompletionStage<Health> health() {
    return answer(health);
  }

  @Override
  public CompletionStage<Optional<RebalanceStatus>> status() {
    return answer(status);
  }

  @Override
  public CompletionStage<Rebalance> start() {
    return answer(start);
  }

  @Override
  public CompletionStage<Rebalance> cancel() {
    return answer(cancel);
  }

  @Override
  public CompletionStage<Void> leave(NodeId node) {
    return CompletableFuture.completedFuture(node).thenAccept(leave);
  }

  @Override
  public CompletionStage<Loss> remove(NodeId node) {
    return answer(() -> remove.apply(node));
  }

  @Override
  public CompletionStage<Loss> planRecovery() {
    return answer(planRecovery);
  }

  @Override
  public CompletionStage<Loss> recover(Set<NodeId> missing) {
    return answer(() -> recover.apply(missing));
  }

  @Override
  public CompletionStage<RepairStatus> repair() {
    return answer(repair);
  }

  @Override
  public CompletionStage<RepairStatus> repairStatus() {
    return answer(repairStatus);
  }

  private static <T> CompletionStage<T> answer(Supplier<T> script) {
    return CompletableFuture.supplyAsync(script, Runnable::run);
  }
}
