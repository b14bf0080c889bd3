package io.hypha.internal.rebalance;

import io.hypha.internal.ring.NodeId;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs one line when a failure to replicate has lasted, and one when it has ended. It also warns of
 * each new {@link Dispute}.
 */
final class HealthLog {
  private static final Logger log = LoggerFactory.getLogger(Rebalancing.class);

  /** Longer than an ordinary restart takes. */
  private static final long LASTING_MILLIS = 15_000;

  private Health.Status seen = Health.Status.HEALTHY;
  private Health.Status logged = Health.Status.HEALTHY;
  private long seenSince;
  private List<Dispute> disputes = List.of();

  void note(Health health, List<NodeId> missing, long now) {
    noteDisputes(health.disputes());
    if (health.status() != seen) {
      seen = health.status();
      seenSince = now;
    }
    if (seen == logged || (seen != Health.Status.HEALTHY && now - seenSince < LASTING_MILLIS)) {
      return;
    }
    logged = seen;
    String why =
        missing.isEmpty()
            ? "some replicas have not caught up"
            : "no answer from " + Wording.of(missing);
    switch (seen) {
      case HEALTHY -> log.info("Every range has its {} copies again", health.targetReplicas());
      case DEGRADED ->
          log.warn(
              "{} ranges with {} keys have fewer than {} copies: {}",
              health.degradedRanges(),
              health.underReplicated(),
              health.targetReplicas(),
              why);
      case CRITICAL ->
          log.error(
              "{} ranges have no intact majority and take no writes: {}. They heal when their nodes"
                  + " return; `hypha node remove` gives a node up, and may lose writes.",
              health.criticalRanges(),
              why);
    }
  }

  private void noteDisputes(List<Dispute> found) {
    for (Dispute dispute : found) {
      if (!disputes.contains(dispute)) {
        log.warn(
            "The nodes declare bucket {} differently, and do not see the same data in it: {}. Give"
                + " them the same mode, conflicts and resolver.",
            dispute.bucket(),
            dispute.sides());
      }
    }
    disputes = found;
  }
}
