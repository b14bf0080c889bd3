package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.ring.Seats;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs each rebalance as it begins to move data and as it ends, on every node. */
final class RebalanceLog implements Consumer<Charter> {
  private static final Logger log = LoggerFactory.getLogger(Rebalancing.class);

  private @Nullable Charter last;

  @Override
  public void accept(Charter charter) {
    Charter before = last;
    last = charter;
    if (before == null) {
      return;
    }
    long struck =
        charter.chart().seats().stream()
            .filter(seats -> seats.forced() && seats.since() > before.chart().epoch())
            .count();
    if (struck > 0) {
      log.warn(
          "{} ranges go on without the nodes that were given up, and may have lost acknowledged writes",
          struck);
    }
    for (Rebalance rebalance : charter.rebalances()) {
      Optional<Rebalance> earlier =
          before.rebalances().stream()
              .filter(each -> each.number() == rebalance.number())
              .findAny();
      if (earlier.filter(each -> each.state() == rebalance.state()).isEmpty()) {
        note(rebalance, charter, before.chart().isSettled());
      }
    }
  }

  private static void note(Rebalance rebalance, Charter charter, boolean wasSettled) {
    long number = rebalance.number();
    switch (rebalance.state()) {
      case PENDING, CALCULATING, COMMITTING -> {}
      case STREAMING -> {
        if (wasSettled) {
          long moving = charter.chart().seats().stream().filter(Seats::isMoving).count();
          log.info("Rebalance {} is moving {} ranges ({})", number, moving, Wording.of(rebalance));
        }
      }
      case COMPLETE ->
          log.info(
              "Rebalance {} is complete: {} keys and {} bytes moved in {} ms, and ring {} has the nodes {}",
              number,
              rebalance.moved().keys(),
              rebalance.moved().bytes(),
              rebalance.endedAt() - rebalance.startedAt(),
              charter.chart().ringEpoch(),
              Wording.of(charter.chart().holders()));
      case FAILED ->
          log.warn(
              "Rebalance {} failed, and the ring is as it was: {}", number, rebalance.reason());
      case CANCELLED -> log.info("Rebalance {} was cancelled, and the ring is as it was", number);
    }
  }
}
