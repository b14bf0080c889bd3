package io.hypha.internal.replication;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What an owner knows of its replicas together: how far a majority has come, and how far all. */
final class Progress {
  private final Peers peers;
  private final List<Feed> feeds = new ArrayList<>();

  Progress(Peers peers) {
    this.peers = peers;
  }

  /** One for each linked replica. A feed ends with its link, and its acknowledgements with it. */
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

  /** Whether the owner and the replicas that pass a test make a majority. */
  boolean hasMajority(Predicate<Feed> test) {
    int count = 1;
    for (int i = 0; i < feeds.size(); i++) {
      count += test.test(feeds.get(i)) ? 1 : 0;
    }
    return count >= peers.majority();
  }

  /** The highest value that this many replicas have reached, counting the owner at {@code own}. */
  long reachedBy(int replicas, long own, ToLongFunction<Feed> value) {
    if (replicas == 1) {
      return own;
    }
    long highest = 0;
    for (int i = 0; i < feeds.size(); i++) {
      long candidate = value.applyAsLong(feeds.get(i));
      int count = 1;
      for (int j = 0; j < feeds.size(); j++) {
        count += value.applyAsLong(feeds.get(j)) >= candidate ? 1 : 0;
      }
      if (count >= replicas) {
        highest = Math.max(highest, candidate);
      }
    }
    return highest;
  }
}
