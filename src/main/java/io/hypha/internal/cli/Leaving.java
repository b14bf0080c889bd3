package io.hypha.internal.cli;

import java.util.Optional;

/** Tells from successive looks at the rebalances whether a node that was asked to leave has. */
final class Leaving {
  /**
   * How it ended.
   *
   * @param failure empty if the node has left
   * @param rebalance the last that moved its ranges, or failed to; a node without any needs none
   */
  record End(Optional<String> failure, Optional<RebalanceReport> rebalance) {}

  private final String id;
  private final Rebalances before;
  private Rebalances last;
  private boolean marked;

  /** Takes a look from before the request. */
  Leaving(String id, Rebalances before) {
    this.id = id;
    this.before = before;
    last = before;
  }

  Optional<End> judge(Rebalances now) {
    last = now;
    String departure = now.departureOf(id);
    if (departure.equals("leaving")) {
      marked = true;
      return Optional.empty();
    } else if (departure.equals("removed")) {
      return failed("was removed before it had left", Optional.empty());
    } else if (departure.equals("left") || (marked && !now.isHolder(id))) {
      return Optional.of(new End(Optional.empty(), drained()));
    }
    // There is no mark: it has been taken back, or has yet to reach the node that answers.
    Optional<RebalanceReport> cause =
        now.endedSince(before).filter(each -> !each.isComplete()).findFirst();
    if (cause.isPresent()) {
      return failed("stays, since " + cause.get().failure(), cause);
    }
    return marked ? failed("is no longer leaving; see hypha status", cause) : Optional.empty();
  }

  /** The leaving node was the one that answered, and has stopped: fine, if it held nothing. */
  End silenced() {
    String doubt =
        "node %s stopped answering before it had left; ask another node with hypha status --url"
            .formatted(id);
    return new End(last.isHolder(id) ? Optional.of(doubt) : Optional.empty(), drained());
  }

  private Optional<RebalanceReport> drained() {
    return last.endedSince(before).filter(each -> each.isComplete() && each.drains(id)).findFirst();
  }

  private Optional<End> failed(String how, Optional<RebalanceReport> rebalance) {
    return Optional.of(new End(Optional.of("node " + id + " " + how), rebalance));
  }
}
