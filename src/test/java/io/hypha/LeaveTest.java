package io.hypha;

import static io.hypha.internal.node.Samples.rebalance;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Rebalance.State;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.rebalance.OperatorException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LeaveTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @AutoClose private final FakeCluster cluster = new FakeCluster("30s");
  private final LocalNode local = cluster.local;
  private final Bucket<String, String> bucket = cluster.strings("default");

  @Test
  void nodeServesUntilItHasLeftAndIsThenClosed() {
    local.amend(draft -> draft.rebalance(rebalance(1, State.FAILED)));
    CompletableFuture<Void> left = leave();
    mark(Departure.Kind.LEAVING);
    local.amend(draft -> draft.rebalance(rebalance(2, State.CANCELLED)));
    bucket.put("k", "v");
    mark(Departure.Kind.LEFT);
    assertThat(left).isNotDone();

    local.dismissed().complete(null);

    assertThat(left).succeedsWithin(PATIENCE);
    assertThat(local.ended()).isCompleted();
    cluster.node.leave();
  }

  @Test
  void failedRebalanceLeavesTheNodeOpenAndGivesItsReason() {
    CompletableFuture<Void> left = leave();
    mark(Departure.Kind.LEAVING);
    local.amend(draft -> draft.departures(List.of()).rebalance(rebalance(1, State.FAILED)));

    assertFails(left, UnavailableException.class, "no progress for 30s");
    assertThat(bucket.putIfAbsent("k", "v")).isTrue();
  }

  @Test
  void closeEndsTheWait() {
    CompletableFuture<Void> left = leave();
    cluster.node.close();

    assertFails(left, IllegalStateException.class, "before it had left");
  }

  @Test
  void refusalSaysWhetherTheNodeMayStillLeave() {
    Map.of(
            OperatorException.Kind.REFUSED, IllegalStateException.class,
            OperatorException.Kind.UNAVAILABLE, UnavailableException.class,
            OperatorException.Kind.IN_DOUBT, OutcomeUnknownException.class)
        .forEach(
            (kind, thrown) -> {
              local.operator().leave =
                  id -> {
                    throw new OperatorException(kind, "the reason");
                  };
              assertThatThrownBy(cluster.node::leave).isInstanceOf(thrown).hasMessage("the reason");
            });
  }

  @Test
  void nodeThatAnOperatorSendsAwayClosesItselfAndTellsItsCallersWhy() {
    local.loops().loop(0).execute(() -> local.dismissed().complete(null));

    assertThat(local.ended()).succeedsWithin(PATIENCE);
    assertThatIllegalStateException()
        .isThrownBy(() -> bucket.get("k"))
        .withMessageContaining("has left the cluster for good");
  }

  /** Returns once the caller waits for the cluster. */
  private CompletableFuture<Void> leave() {
    CompletableFuture<Thread> asking = new CompletableFuture<>();
    local.operator().leave = id -> asking.complete(Thread.currentThread());
    CompletableFuture<Void> left =
        CompletableFuture.runAsync(cluster.node::leave, task -> new Thread(task).start());
    await().atMost(PATIENCE).until(() -> asking.join().getState() == Thread.State.WAITING);
    return left;
  }

  private void mark(Departure.Kind kind) {
    local.amend(draft -> draft.departures(List.of(new Departure(local.self(), kind))));
  }

  private static void assertFails(CompletableFuture<Void> left, Class<?> type, String reason) {
    assertThat(left)
        .failsWithin(PATIENCE)
        .withThrowableThat()
        .havingCause()
        .isInstanceOf(type)
        .withMessageContaining(reason);
  }
}
