package io.hypha;

import static java.util.Objects.requireNonNullElse;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.node.Node;
import io.hypha.internal.rebalance.OperatorException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.function.Predicate;

/** Has a node leave its cluster for good, and waits until it has. Safe on any thread. */
final class Farewell {
  /** One request to leave. */
  private static final class Attempt {
    final CompletableFuture<Void> outcome = new CompletableFuture<>();

    /** The number of the last rebalance that had ended before it. */
    final long after;

    volatile boolean accepted;
    boolean marked;

    Attempt(long after) {
      this.after = after;
    }
  }

  private final Node node;
  private final List<Attempt> attempts = new CopyOnWriteArrayList<>();

  Farewell(Node node) {
    this.node = node;
  }

  /** Throws what {@link Hypha#leave} documents. */
  void await() {
    Attempt attempt =
        new Attempt(
            node.charter()
                .flatMap(charter -> lastEnded(charter, each -> true))
                .map(Rebalance::number)
                .orElse(0L));
    attempts.add(attempt);
    try {
      node.operator().leave(node.self().id()).toCompletableFuture().get();
      attempt.accepted = true;
      refresh();
      attempt.outcome.get();
    } catch (ExecutionException e) {
      throw translate(requireNonNullElse(e.getCause(), e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new OutcomeUnknownException(
          "interrupted while the node was leaving; it may still leave");
    } finally {
      attempts.remove(attempt);
    }
  }

  /** To be called whenever the charter may have changed, and when the node is dismissed or ends. */
  synchronized void refresh() {
    attempts.stream().filter(attempt -> attempt.accepted).forEach(this::judge);
  }

  private void judge(Attempt attempt) {
    // In this order: a node that leaves is dismissed before it ends.
    boolean ended = node.ended().toCompletableFuture().isDone();
    if (node.dismissed().toCompletableFuture().isDone()) {
      attempt.outcome.complete(null);
    } else if (ended) {
      attempt.outcome.completeExceptionally(
          new IllegalStateException("the node stopped before it had left"));
    } else {
      node.charter().ifPresent(charter -> judge(attempt, charter));
    }
  }

  private void judge(Attempt attempt, Charter charter) {
    NodeInfo self = node.self();
    if (charter.departures().stream()
        .anyMatch(
            each ->
                each.node().equals(self)
                    || (each.kind() == Departure.Kind.LEAVING
                        && each.node().id().equals(self.id())))) {
      attempt.marked = true;
      return;
    }
    // There is no mark: it has been taken back, or has yet to reach this node.
    Optional<String> reason =
        lastEnded(
                charter,
                each -> each.number() > attempt.after && each.state() != Rebalance.State.COMPLETE)
            .map(each -> each.name() + " did not complete: " + each.reason());
    if (reason.isPresent() || (attempt.marked && charter.hasHost(self.id()))) {
      attempt.outcome.completeExceptionally(
          new OperatorException(
              OperatorException.Kind.UNAVAILABLE,
              "node %s stays, since %s"
                  .formatted(self.id(), reason.orElse("its leave was called off"))));
    }
  }

  private static Optional<Rebalance> lastEnded(Charter charter, Predicate<Rebalance> test) {
    return charter.rebalances().stream()
        .filter(each -> !each.isRunning() && test.test(each))
        .reduce((earlier, later) -> later);
  }

  private static RuntimeException translate(Throwable failure) {
    String message = String.valueOf(failure.getMessage());
    if (!(failure instanceof OperatorException refusal)) {
      return new IllegalStateException(message, failure);
    }
    return switch (refusal.kind()) {
      case UNAVAILABLE -> new UnavailableException(message);
      case IN_DOUBT -> new OutcomeUnknownException(message);
      case UNKNOWN, REFUSED -> new IllegalStateException(message);
    };
  }
}
