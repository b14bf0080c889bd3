package io.hypha.internal.rebalance;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.PackedCharter;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.control.Courier;
import io.hypha.internal.control.Letter;
import io.hypha.internal.replication.Clocks;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.jspecify.annotations.Nullable;

/** Takes an operator's orders to the node that leads the control log, and its answers back. */
final class Petitions {
  /** The charter that carries an order out, or else why there is none. */
  record Answer(Optional<PackedCharter> charter, OperatorException.Kind kind, String refusal)
      implements Letter {}

  record Petition(
      @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
          @JsonSubTypes({
            @JsonSubTypes.Type(value = Order.Start.class, name = "start"),
            @JsonSubTypes.Type(value = Order.Cancel.class, name = "cancel"),
            @JsonSubTypes.Type(value = Order.Leave.class, name = "leave"),
            @JsonSubTypes.Type(value = Order.Remove.class, name = "remove")
          })
          Order order)
      implements Letter {}

  private static final Duration ANSWER_TIMEOUT = Duration.ofSeconds(8);
  private static final Duration RETRY_PAUSE = Duration.ofMillis(250);

  /** Enough to ride out an election. */
  private static final int ATTEMPTS = 16;

  private final CurrentCharter charters;
  private final ControlLog control;
  private final Courier courier;
  private final Executor afterPause;

  Petitions(
      CurrentCharter charters,
      ControlLog control,
      Courier courier,
      ActorSystem<?> system,
      ActorRef<RebalancerActor.Command> rebalancer) {
    this.charters = charters;
    this.control = control;
    this.courier = courier;
    afterPause =
        task -> system.scheduler().scheduleOnce(RETRY_PAUSE, task, system.executionContext());
    courier.serve(
        Petition.class,
        petition -> {
          CompletableFuture<Charter> done = new CompletableFuture<>();
          rebalancer.tell(
              new RebalancerActor.Obey(petition.order(), Clocks.SYSTEM.elapsedMillis(), done));
          return done.handle(Petitions::answer);
        });
  }

  /** Completes with the charter that carries the order out, once this node has it too. */
  CompletionStage<Charter> submit(Order order) {
    return attempt(order, ATTEMPTS);
  }

  static OperatorException unavailable(String why) {
    return new OperatorException(OperatorException.Kind.UNAVAILABLE, why + "; nothing was changed");
  }

  static OperatorException inDoubt() {
    return new OperatorException(
        OperatorException.Kind.IN_DOUBT,
        "the control log's leader did not confirm the order, which may or may not stand; see `hypha status`");
  }

  private CompletionStage<Charter> attempt(Order order, int attemptsLeft) {
    return ask(order)
        .thenCompose(
            answer -> {
              if (answer.charter().isPresent()) {
                Charter charter = answer.charter().get().unpack();
                charters.offer(charter);
                return completedFuture(charter);
              } else if (answer.kind() == OperatorException.Kind.UNAVAILABLE && attemptsLeft > 1) {
                return completedFuture(order)
                    .thenComposeAsync(again -> attempt(again, attemptsLeft - 1), afterPause);
              }
              throw new OperatorException(answer.kind(), answer.refusal());
            });
  }

  private CompletionStage<Answer> ask(Order order) {
    Optional<NodeInfo> leader = control.view().leader();
    if (leader.isEmpty()) {
      return completedFuture(
          refusal(
              unavailable(
                  "the control log has no leader. Bring its nodes back, or give them up with `hypha cluster recover`")));
    }
    return courier
        .ask(leader.get().address(), new Petition(order), Answer.class, ANSWER_TIMEOUT)
        .exceptionally(silence -> refusal(inDoubt()));
  }

  private static Answer answer(@Nullable Charter charter, @Nullable Throwable failure) {
    return charter == null
        ? refusal((OperatorException) requireNonNull(failure))
        : new Answer(Optional.of(PackedCharter.of(charter)), OperatorException.Kind.REFUSED, "");
  }

  private static Answer refusal(OperatorException refusal) {
    return new Answer(Optional.empty(), refusal.kind(), String.valueOf(refusal.getMessage()));
  }
}
