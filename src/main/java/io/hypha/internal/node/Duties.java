package io.hypha.internal.node;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.rebalance.Report;
import io.hypha.internal.rebalance.Vitals;
import io.hypha.internal.replication.Assignment;
import io.hypha.internal.replication.actors.DataPlane;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.pekko.actor.typed.ActorSystem;
import org.jspecify.annotations.Nullable;

/** Has the data plane do what each charter asks of this node. Safe on any thread. */
final class Duties {
  /** Lets whoever asked for the leave, perhaps through this very node, see that it is done. */
  private static final Duration PARTING = Duration.ofMillis(1_500);

  private final NodeInfo self;
  private final CurrentCharter charters;
  private final DataPlane plane;
  private final ActorSystem<?> system;
  private final CompletableFuture<Void> dismissed = new CompletableFuture<>();

  /** The chart that the plane has been given. */
  private volatile @Nullable Chart chart;

  private volatile Set<NodeId> near = Set.of();

  Duties(NodeInfo self, CurrentCharter charters, DataPlane plane, ActorSystem<?> system) {
    this.self = self;
    this.charters = charters;
    this.plane = plane;
    this.system = system;
  }

  /** {@code giveUp} runs on a Pekko thread if a later charter cannot be followed. */
  void begin(Charter first, Consumer<RuntimeException> giveUp) {
    boolean founder = first.founders().contains(self);
    plane.open(
        new Assignment(
            self.id(), first.chart(), first.clusterId(), founder, node -> near.contains(node)),
        system);
    chart = first.chart();
    charters.watch(charter -> follow(charter, giveUp));
  }

  /** Has a cluster actor system keep the bucket actors where the ring has them. */
  void shardOn(ActorSystem<?> clusterSystem) {
    if (chart != null) {
      plane.shardOn(clusterSystem, self.id(), () -> requireNonNull(chart));
    }
  }

  CompletionStage<Report> report(Supplier<Vitals> vitals) {
    Chart followed = chart;
    return followed == null
        ? CompletableFuture.failedFuture(new IllegalStateException("this node holds nothing yet"))
        : plane
            .holdings()
            .thenApply(holdings -> new Report(self, followed.epoch(), holdings, vitals.get()));
  }

  CompletionStage<Void> dismissed() {
    return dismissed;
  }

  private void follow(Charter charter, Consumer<RuntimeException> giveUp) {
    Chart before = requireNonNull(chart);
    Chart next = charter.chart();
    if (next.epoch() > before.epoch()) {
      plane.follow(next);
      chart = next;
    } else if (!next.equals(before)) {
      // Its promises are of epochs that now mean something else.
      var reason =
          new IllegalStateException(
              "the cluster was recovered from an older ring than this node's; restart it to join");
      system.executionContext().execute(() -> giveUp.accept(reason));
    }
    near =
        charter.hosts().stream()
            .filter(host -> host.zone().equals(self.zone()))
            .map(NodeInfo::id)
            .collect(toSet());
    if (charter.departures().contains(new Departure(self, Departure.Kind.LEFT))) {
      system
          .scheduler()
          .scheduleOnce(PARTING, () -> dismissed.complete(null), system.executionContext());
    }
  }
}
