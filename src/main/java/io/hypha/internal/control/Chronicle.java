package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.NodeInfo;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs each change of leader or generation once, and once that there has long been no leader. */
final class Chronicle {
  private static final Logger log = LoggerFactory.getLogger(ControlLog.class);

  private static final long WARN_MILLIS = 15_000;

  private @Nullable Generation generation;
  private @Nullable NodeInfo leader;
  private boolean warned;

  void note(Charter charter, ControlLog.View view, long leaderlessMillis) {
    if (generation != null && !generation.equals(charter.generation())) {
      log.warn(
          "Node {} recovered the control log: generation {} goes on from revision {}",
          charter.generation().firstVoters().get(0).id(),
          charter.generation().number(),
          charter.revision());
    }
    generation = charter.generation();
    NodeInfo present = view.leader().orElse(null);
    if (present != null && (warned || !present.equals(leader))) {
      log.info("Node {} leads the control log", present.id());
      leader = present;
      warned = false;
    } else if (present == null && !warned && leaderlessMillis >= WARN_MILLIS) {
      log.warn(
          "The control log has had no leader for {} s, so the ring and the buckets cannot change."
              + " Its voters are {}. Start or reconnect the missing nodes, even empty, and it"
              + " recovers by itself. If they are gone for good, run: hypha cluster recover",
          leaderlessMillis / 1_000,
          view.voters());
      warned = true;
    }
  }
}
