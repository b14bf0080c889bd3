package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * How a node without a seat gets rid of its copy of a range's available buckets, whether it held
 * the range once or only stood in. It has each holder pull, and may drop the copy once all in reach
 * have done so, and they are a quorum.
 */
final class Parting {
  private final Site site;
  private final Peers peers;
  private final AvailableCopy copy;

  /** The revision that each holder has pulled. */
  private final Map<Peer, Long> taken = new HashMap<>();

  private long nudgeAt;

  Parting(Site site, Peers peers, AvailableCopy copy) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
    nudgeAt = site.now();
  }

  void taken(Peer holder, long revision) {
    taken.merge(holder, revision, Math::max);
  }

  void linksChanged() {
    taken.keySet().removeIf(peer -> !peer.isOpen());
    nudgeAt = site.now();
  }

  boolean isDone() {
    return copy.isBlank() || (peers.quorum().isMetBy(peers.inReach()) && lacking().isEmpty());
  }

  void tick(long now) {
    if (now >= nudgeAt && !copy.isBlank()) {
      nudgeAt = now + 2 * site.limits.heartbeatMillis();
      lacking().forEach(holder -> holder.send(new ToRepair.Nudge()));
    }
  }

  private List<Peer> lacking() {
    return peers.linkedHolders().stream()
        .filter(holder -> taken.getOrDefault(holder, -1L) < copy.revision())
        .toList();
  }
}
