package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.replication.Clocks;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;

/** Tells how far a rebalance has come, and how long the rest will take. Safe on any thread. */
final class Gauge implements Consumer<Charter> {
  /** The last step is short, but a rebalance is not done without it. */
  private static final int PERCENT_STREAMED = 99;

  private record Start(long number, long at) {}

  private volatile Start start = new Start(0, 0);

  /** Notes when this node first saw a rebalance stream. Its own clock cannot be skewed to that. */
  @Override
  public void accept(Charter charter) {
    charter
        .running()
        .filter(
            running ->
                running.state() == Rebalance.State.STREAMING && running.number() != start.number())
        .ifPresent(running -> start = new Start(running.number(), Clocks.SYSTEM.elapsedMillis()));
  }

  /** Of a rebalance that is not streaming, so that no node need be asked. */
  static RebalanceStatus recorded(Rebalance rebalance) {
    int percent =
        switch (rebalance.state()) {
          case COMPLETE -> 100;
          case COMMITTING -> PERCENT_STREAMED;
          case PENDING, CALCULATING, STREAMING, FAILED, CANCELLED -> 0;
        };
    return new RebalanceStatus(rebalance, rebalance.moved(), percent, Optional.empty());
  }

  RebalanceStatus measured(Rebalance rebalance, Inventory inventory) {
    if (rebalance.state() != Rebalance.State.STREAMING) {
      return recorded(rebalance);
    }
    Rebalance.Amount moved = inventory.moved();
    Rebalance.Amount total = inventory.toMove();
    double done = Inventory.fraction(moved, total);
    Start began = start;
    long elapsed = Clocks.SYSTEM.elapsedMillis() - began.at();
    Optional<Duration> left =
        done > 0 && began.number() == rebalance.number()
            ? Optional.of(Duration.ofMillis((long) ((double) elapsed * (1 - done) / done)))
            : Optional.empty();
    return new RebalanceStatus(
        Steps.moved(rebalance, moved), total, (int) (done * PERCENT_STREAMED), left);
  }
}
