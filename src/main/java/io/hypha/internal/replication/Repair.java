package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.ring.NodeId;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A holder's anti-entropy for one range: from whom it pulls, and when. It pulls from one node at a
 * time, so that no entry comes twice.
 */
final class Repair {

  /** Why a node is to be pulled from, from the least pressing to the most. */
  enum Cause {
    ROUTINE,
    /** The copy may lack something, and is not current until it has pulled. */
    DOUBT,
    /** As a doubt, but the other holders may lack the same, and are told if anything is found. */
    NEWS
  }

  private final Site site;
  private final Peers peers;
  private final AvailableCopy copy;
  private final Intake intake;
  private final Rounds rounds;
  private final Runnable settled;
  private final Map<Peer, Cause> wanted = new LinkedHashMap<>();

  /** While the copy is not whole, the nodes that it has pulled from. */
  private final Set<NodeId> sources = new HashSet<>();

  private boolean anySourceWhole;
  private long refillAt;
  private @Nullable Reconciliation current;
  private Cause cause = Cause.ROUTINE;
  private boolean secondPass;
  private boolean whole;
  private boolean scheduled;
  private boolean closed;

  private @Nullable Purge purge;
  private long keysReceived;
  private long bytesReceived;

  /** {@code settled} runs when a pull has ended. A founder's copy is whole from the start. */
  Repair(
      Site site,
      Peers peers,
      AvailableCopy copy,
      Intake intake,
      boolean founder,
      Runnable settled) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
    this.intake = intake;
    this.settled = settled;
    whole = founder;
    rounds = new Rounds(site, peers, copy);
    refillAt = site.now();
    doubtHolders();
  }

  /**
   * Whether this node votes, and has pulled from every voter in reach: from a whole one, or else
   * from all.
   */
  boolean isWhole() {
    return whole;
  }

  /** Whether a pull is under way or due that is not routine. */
  boolean isOwed() {
    return (current != null && cause != Cause.ROUTINE)
        || wanted.containsValue(Cause.DOUBT)
        || wanted.containsValue(Cause.NEWS);
  }

  long keysReceived() {
    return keysReceived + (current == null ? 0 : current.keysReceived());
  }

  long bytesReceived() {
    return bytesReceived + (current == null ? 0 : current.bytesReceived());
  }

  void want(Peer peer, Cause why) {
    wanted.merge(peer, why, BinaryOperator.maxBy(Comparator.naturalOrder()));
    schedule();
  }

  void doubtHolders() {
    peers.linkedHolders().forEach(holder -> want(holder, Cause.DOUBT));
  }

  /** Begins a round now, which counts as owed. */
  void hurry() {
    rounds.hurry();
    doubtHolders();
  }

  void linkDown(Peer peer) {
    wanted.remove(peer);
    rounds.linkDown(peer);
    if (current != null && current.peer().equals(peer)) {
      current.abandon();
    }
    // It may have got its last writes to some holders and not to others.
    doubtHolders();
    if (!copy.isBlank()) {
      peers.linkedHolders().forEach(holder -> holder.send(new ToRepair.Nudge()));
    }
    schedule();
  }

  void received(Peer from, ToRepair message) {
    if (message instanceof ToRepair.Nudge) {
      // A node without a seat asks again by itself if this pull was not enough.
      if (from.isHolder() || current == null || !current.peer().equals(from)) {
        want(from, from.isHolder() ? Cause.DOUBT : Cause.NEWS);
      }
    } else if (current != null && current.peer().equals(from)) {
      if (message instanceof ToRepair.Summary summary) {
        current.received(summary);
      } else if (message instanceof ToRepair.Answer answer) {
        current.received(answer);
      }
      advance();
    }
  }

  void tick(long now, boolean votes) {
    if (!whole && votes) {
      fill(now);
    }
    if (current != null && current.isOverdue(now)) {
      current.timedOut();
      schedule();
    } else if (rounds.isDue(now)) {
      schedule();
    }
  }

  void close() {
    closed = true;
    if (current != null) {
      current.abandon();
    }
  }

  private void fill(long now) {
    Quorum quorum = peers.quorum();
    int pulled = peers.self().bit() | sources.stream().mapToInt(quorum::bit).sum();
    whole = (peers.inReach() & ~pulled) == 0 && (anySourceWhole || quorum.isAll(pulled));
    if (!whole && current == null && wanted.isEmpty() && now >= refillAt) {
      refillAt = now + site.limits.heartbeatMillis();
      doubtHolders();
    }
  }

  private void schedule() {
    if (!scheduled) {
      scheduled = true;
      site.antiEntropy.add(
          () -> {
            scheduled = false;
            advance();
          });
    }
  }

  private void advance() {
    if (closed) {
      return;
    }
    if (current != null && current.state() != Reconciliation.State.RUNNING) {
      conclude(current);
    }
    if (rounds.isDue(site.now())) {
      rounds.begin().forEach(peer -> want(peer, Cause.ROUTINE));
    }
    if (current == null && !wanted.isEmpty()) {
      Peer next = wanted.keySet().iterator().next();
      begin(next, requireNonNull(wanted.remove(next)), false);
    }
    if (rounds.isComplete()) {
      purge = rounds.end();
    }
    if (purge != null && !purge.isDone()) {
      purge.step();
      schedule();
    }
  }

  private void begin(Peer peer, Cause why, boolean again) {
    cause = why;
    secondPass = again;
    // Filling a new copy is a transfer, and goes by the transfers' limits.
    current =
        new Reconciliation(
            site,
            peer,
            copy,
            intake,
            whole ? site.repairs : site.transfers,
            why != Cause.ROUTINE && peers.self().hasVote());
  }

  private void conclude(Reconciliation ended) {
    Peer peer = ended.peer();
    current = null;
    keysReceived += ended.keysReceived();
    bytesReceived += ended.bytesReceived();
    if (ended.keysChanged() > 0) {
      found(ended);
    }
    if (ended.state() == Reconciliation.State.FAILED) {
      if (peer.isOpen()) {
        want(peer, cause);
      }
    } else if (ended.hasDescended() && !secondPass && peer.isOpen()) {
      // An old write that slipped in behind the descent is covered by the marks now, and goes in
      // this pass.
      begin(peer, cause, true);
    } else {
      completed(peer, ended.summary());
    }
    settled.run();
  }

  private void found(Reconciliation ended) {
    site.antiEntropy.countRepaired(whole ? ended.keysChanged() : 0);
    rounds.foundDifference();
    if (cause == Cause.NEWS && whole) {
      peers.linkedHolders().stream()
          .filter(holder -> !holder.equals(ended.peer()))
          .forEach(holder -> holder.send(new ToRepair.Nudge()));
    }
  }

  private void completed(Peer peer, ToRepair.Summary summary) {
    site.antiEntropy.countComparison();
    if (!whole) {
      sources.add(peer.id());
      anySourceWhole |= summary.whole();
    }
    rounds.heard(peer, summary);
    if (!peer.isHolder() && summary.copy() != 0) {
      peer.send(new ToRepair.Taken(summary.copy(), summary.revision()));
    }
  }
}
