package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.store.BucketId;
import java.util.Comparator;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads at {@code ONE} and {@code FASTEST}, which any replica answers from its copy as it stands. A
 * replica that lost its memory answers none until it has caught up.
 */
final class ReplicaReads {
  /** Reads this node's own copy; null if it has none that may answer. */
  interface OwnCopy {
    @Nullable Outcome read(BucketId bucket, Operation operation);
  }

  private static final class Read {
    final Request request;
    int attempts;
    long retryAt;

    Read(Request request) {
      this.request = request;
    }
  }

  /** Doubled with each attempt, so that a slow answer is not asked for over and over. */
  private static final long RETRY_MILLIS = 50;

  private final Site site;
  private final Peers peers;
  private final OwnCopy ownCopy;
  private final Comparator<Peer> nearestFirst;
  private final Numbered<Read> reads = new Numbered<>();

  ReplicaReads(Site site, Peers peers, OwnCopy ownCopy, Predicate<NodeId> near) {
    this.site = site;
    this.peers = peers;
    this.ownCopy = ownCopy;
    nearestFirst = Comparator.comparing(peer -> !near.test(peer.id()));
  }

  void submit(Request request) {
    Outcome local = ownCopy.read(request.bucket(), request.operation());
    if (local != null) {
      request.finish(site, local);
    } else {
      Read read = new Read(request);
      ask(reads.add(read), read, site.now());
    }
  }

  /** A replica that cannot answer stays silent, and the reader soon asks another. */
  void asked(Peer from, Routing.Peek peek) {
    Outcome outcome = from.isWritable() ? ownCopy.read(peek.bucket(), peek.operation()) : null;
    if (outcome != null) {
      from.send(new Routing.Peeked(peek.id(), outcome));
    }
  }

  void answered(long id, Outcome outcome) {
    Read read = reads.remove(id);
    if (read != null) {
      read.request.finish(site, outcome);
    }
  }

  void tick(long now) {
    for (long id = reads.first(), end = reads.end(); id < end; id++) {
      Read read = reads.find(id);
      if (read != null && read.request.deadline() <= now) {
        answered(id, Failures.notApplied(peers.describeReach() + ", and none answered in time"));
      } else if (read != null && read.retryAt <= now) {
        Outcome local = ownCopy.read(read.request.bucket(), read.request.operation());
        if (local != null) {
          answered(id, local);
        } else {
          ask(id, read, now);
        }
      }
    }
  }

  void abandon(String why) {
    while (!reads.isEmpty()) {
      answered(reads.first(), Failures.notApplied(why));
    }
  }

  private void ask(long id, Read read, long now) {
    var peek = new Routing.Peek(id, read.request.bucket(), read.request.operation());
    Stream<Peer> replicas = peers.linkedVoters().stream().filter(Peer::isWritable);
    if (read.request.level() == Level.ONE && read.attempts == 0) {
      replicas = replicas.min(nearestFirst).stream();
    }
    replicas.forEach(peer -> peer.send(peek));
    read.retryAt = now + (RETRY_MILLIS << Math.min(read.attempts++, 4));
  }
}
