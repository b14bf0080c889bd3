package io.hypha.internal.replication;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decides when an owner should pass its range on: a stand-in to a replica of lower rank, and a node
 * that is stopping to any. The owner first takes no more requests and finishes those that it ran,
 * so none is left in doubt.
 */
final class Handover {
  private final Site site;
  private final Peers peers;
  private final Progress progress;

  private @Nullable Feed successor;
  private long drainFrom;

  Handover(Site site, Peers peers, Progress progress) {
    this.site = site;
    this.peers = peers;
    this.progress = progress;
  }

  void tick(long now) {
    Feed best = best();
    long patience = site.limits.heartbeatMillis();
    if (!Objects.equals(best, successor)) {
      successor = best;
      // A replica that has only just returned first shows that it stays.
      drainFrom = now + patience;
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

  /** The successor's rank once it has every record, else {@link Peer#NO_RANK}. */
  int readySuccessor(long head) {
    return successor != null
            && successor.peer().isOpen()
            && successor.sequence() == head
            && isDraining(site.now())
        ? successor.peer().rank()
        : Peer.NO_RANK;
  }

  @Nullable Feed best() {
    Feed best = null;
    int toBeat = site.isLeaving() ? Integer.MAX_VALUE : peers.self().rank();
    for (Feed feed : progress.feeds()) {
      if (feed.isFollowing() && !feed.isLeaving() && feed.peer().rank() < toBeat) {
        best = feed;
        toBeat = feed.peer().rank();
      }
    }
    return best;
  }
}
