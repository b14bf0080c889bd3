package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What an owner knows of its replicas together: how far a quorum has come, and how far all. */
final class Progress {
  private final Quorum quorum;
  private final int own;
  private final List<Feed> feeds = new ArrayList<>();

  /** Whether a holder is out of reach, and whether the tail is still kept for such a one. */
  private boolean anyAbsent;

  private boolean anyAwaited;

  /** The quorum is that of the owner's epoch, whatever the seats become. */
  Progress(Quorum quorum, NodeId self) {
    this.quorum = quorum;
    own = quorum.bit(self);
  }

  /** One for each linked holder. A feed ends with its link, and its acknowledgements with it. */
  List<Feed> feeds() {
    return feeds;
  }

  @Nullable Feed of(Peer peer) {
    for (int i = 0; i < feeds.size(); i++) {
      if (feeds.get(i).peer().equals(peer)) {
        return feeds.get(i);
      }
    }
    return null;
  }

  /** Keeps a feed to each linked node that votes in the owner's epoch, or holds the range now. */
  void attend(Peers peers, BiFunction<Peer, Integer, Feed> open) {
    Set<NodeId> wanted = new HashSet<>(quorum.voters());
    wanted.addAll(peers.seats().holders());
    feeds.removeIf(feed -> !feed.peer().isOpen() || !wanted.contains(feed.peer().id()));
    for (Peer peer : peers.linked()) {
      if (wanted.contains(peer.id()) && of(peer) == null) {
        feeds.add(open.apply(peer, quorum.bit(peer.id())));
      }
    }
    wanted.remove(peers.self().id());
    feeds.forEach(feed -> wanted.remove(feed.peer().id()));
    anyAbsent = !wanted.isEmpty();
    anyAwaited = wanted.stream().anyMatch(peers::takesHints);
  }

  boolean isAnyAbsent() {
    return anyAbsent;
  }

  /** Whether the owner is a quorum by itself. */
  boolean needsNoOne() {
    return quorum.isMetBy(own);
  }

  /** Whether the owner and the replicas that pass a test make a quorum. */
  boolean hasQuorum(Predicate<Feed> test) {
    return quorum.isMetBy(passing(test));
  }

  boolean isAnyDue(long now) {
    for (int i = 0; i < feeds.size(); i++) {
      if (feeds.get(i).isDue(now)) {
        return true;
      }
    }
    return false;
  }

  boolean reachesAll() {
    return quorum.isAll(passing(feed -> true));
  }

  /** The highest value that a quorum has reached, counting the owner at {@code own}. */
  long reachedByQuorum(long ownValue, ToLongFunction<Feed> value) {
    long highest = needsNoOne() ? ownValue : 0;
    for (int i = 0; i < feeds.size(); i++) {
      long candidate = value.applyAsLong(feeds.get(i));
      if (candidate > highest && quorum.isMetBy(reaching(candidate, value))) {
        highest = candidate;
      }
    }
    return highest;
  }

  /** The highest value that every voter has reached. */
  long reachedByAll(long ownValue, ToLongFunction<Feed> value) {
    long lowest = reachesAll() ? ownValue : 0;
    for (Feed feed : feeds) {
      lowest = feed.bit() == 0 ? lowest : Math.min(lowest, value.applyAsLong(feed));
    }
    return lowest;
  }

  /** The newest record that no holder needs any more; 0 while one is awaited. */
  long spared() {
    long lowest = anyAwaited ? 0 : Long.MAX_VALUE;
    for (int i = 0; i < feeds.size(); i++) {
      lowest = Math.min(lowest, feeds.get(i).spared());
    }
    return lowest;
  }

  private int passing(Predicate<Feed> test) {
    int set = own;
    for (int i = 0; i < feeds.size(); i++) {
      set |= test.test(feeds.get(i)) ? feeds.get(i).bit() : 0;
    }
    return set;
  }

  private int reaching(long least, ToLongFunction<Feed> value) {
    int set = own;
    for (int i = 0; i < feeds.size(); i++) {
      set |= value.applyAsLong(feeds.get(i)) >= least ? feeds.get(i).bit() : 0;
    }
    return set;
  }
}
