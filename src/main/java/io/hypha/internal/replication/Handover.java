package io.hypha.internal.replication;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides when an owner should pass its range on, and to whom: a stand-in to a voter of lower rank,
 * a node that is stopping or has a skewed clock to any, and an owner of a past epoch to the first
 * voter of the new one, who may be itself. The owner first takes no more requests and finishes
 * those that it ran, so none is left in doubt.
 */
final class Handover {
  private final Site site;
  private final Peers peers;
  private final Progress progress;
  private final long epoch;
  private @Nullable Peer successor;
  private long drainFrom;
  private long currentAt;

  Handover(Site site, Peers peers, Progress progress, long epoch) {
    this.site = site;
    this.peers = peers;
    this.progress = progress;
    this.epoch = epoch;
    currentAt = site.now();
  }

  void tick(long now) {
    if (!isOutdated()) {
      currentAt = now;
    }
    Peer best = best();
    long patience = site.limits.heartbeatMillis();
    if (!Objects.equals(best, successor)) {
      successor = best;
      // A replica that has only just returned first shows that it stays.
      drainFrom = isOutdated() ? now : now + patience;
    } else if (now > drainFrom + patience) {
      // The drain did not finish. Serve for a while, and try again.
      drainFrom = now + site.limits.silenceMillis();
    }
    if (site.isLeaving()) {
      drainFrom = now;
    }
  }

  boolean isDraining(long now) {
    return successor != null && now >= drainFrom;
  }

  /** The successor, once it has every record. */
  @Nullable Peer readySuccessor(long head) {
    if (successor == null || !successor.hasVote() || !isDraining(site.now())) {
      return null;
    }
    Feed feed = progress.of(successor);
    return successor.equals(peers.self()) || (feed != null && feed.sequence() == head)
        ? successor
        : null;
  }

  @Nullable Peer best() {
    Peer self = peers.self();
    boolean mayStay = self.hasVote() && !site.isLeaving();
    Peer best = mayStay ? self : null;
    int bestPlace = place(self, site.clock.isSkewed());
    int ready = self.bit();
    boolean uninformed = false;
    for (Feed feed : progress.feeds()) {
      Peer peer = feed.peer();
      if (!peer.hasVote() || !feed.isFollowing()) {
        continue;
      }
      if (feed.epoch() < peers.epoch()) {
        uninformed = true;
      } else if (feed.epoch() == peers.epoch()) {
        ready |= peer.bit();
        int place = place(peer, feed.isReluctant());
        if (!feed.isLeaving() && (best == null || place < bestPlace)) {
          best = peer;
          bestPlace = place;
        }
      }
    }
    if (!isOutdated()) {
      return self.equals(best) ? null : best;
    }
    // Serving on under the old quorum is safe, so it waits for a takeover that all can follow. In
    // the end a quorum will do; or every voter, as those that lost their memory need a takeover.
    Quorum quorum = peers.quorum();
    boolean overdue = site.now() - currentAt > site.limits.silenceMillis();
    boolean timely =
        overdue
            ? quorum.isMetBy(ready) || quorum.isAll(peers.inReach())
            : quorum.isMetBy(ready) && !uninformed;
    return timely || site.isLeaving() ? best : null;
  }

  private static int place(Peer voter, boolean reluctant) {
    return voter.rank() + (reluctant ? Integer.SIZE : 0);
  }

  private boolean isOutdated() {
    return epoch < peers.epoch();
  }
}
