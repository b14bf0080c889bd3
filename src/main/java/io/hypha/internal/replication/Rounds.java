package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Marks;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A holder's routine comparisons of one range. They grow rarer while they find nothing, and each
 * that has heard from every node in reach allows a {@link Purge}.
 */
final class Rounds {
  private static final int MOST_BACKOFF = 8;

  private final Site site;
  private final Peers peers;
  private final AvailableCopy copy;

  /** The nodes that the round has yet to hear from, and what the others said. */
  private final Set<Peer> awaited = new HashSet<>();

  private final Map<Peer, ToRepair.Summary> heard = new HashMap<>();

  private boolean open;
  private int backoff = 1;
  private long endedAt;

  /** The wait after the last round, before any backing off. */
  private long period;

  Rounds(Site site, Peers peers, AvailableCopy copy) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
    rest();
  }

  /** Tombstones end the backing off, and too many of them bring a round forward. */
  boolean isDue(long now) {
    long waited = now - endedAt;
    if (open || waited < period / MOST_BACKOFF) {
      return false;
    }
    return waited >= period * backoff
        || (copy.data().tombstones() > 0 && (waited >= period || Purge.isPressing(site, copy)));
  }

  /**
   * Returns the nodes to pull from. Any node may have stood in, so all are asked before a tombstone
   * goes.
   */
  Collection<Peer> begin() {
    open = true;
    Collection<Peer> asked = copy.data().tombstones() > 0 ? peers.linked() : peers.linkedHolders();
    awaited.addAll(asked);
    return asked;
  }

  void hurry() {
    period = 0;
  }

  void foundDifference() {
    backoff = 1;
  }

  void heard(Peer peer, ToRepair.Summary summary) {
    if (awaited.remove(peer)) {
      heard.put(peer, summary);
    }
  }

  void linkDown(Peer peer) {
    awaited.remove(peer);
  }

  boolean isComplete() {
    return open && awaited.isEmpty();
  }

  @Nullable Purge end() {
    Marks agreed = copy.knowledge().seen();
    boolean waiting = site.neighbours.isAnyAbsent();
    for (Map.Entry<Peer, ToRepair.Summary> each : heard.entrySet()) {
      agreed = each.getKey().isHolder() ? agreed.meet(each.getValue().knowledge().seen()) : agreed;
      waiting |= each.getValue().waiting();
    }
    if (!waiting && heard.keySet().containsAll(peers.linkedHolders())) {
      copy.stabilize(agreed);
    }
    boolean heardAll = heard.keySet().containsAll(peers.linked());
    heard.clear();
    backoff = Math.min(MOST_BACKOFF, 2 * backoff);
    rest();
    return heardAll ? new Purge(site, copy, agreed, waiting) : null;
  }

  private void rest() {
    long interval = site.limits.healing().repairInterval().toMillis();
    open = false;
    endedAt = site.now();
    period = interval * 3 / 4 + site.random.nextLong(interval / 2 + 1);
  }
}
