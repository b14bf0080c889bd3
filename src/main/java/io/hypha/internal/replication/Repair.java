package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Marks;
import io.hypha.internal.ring.NodeId;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A holder's anti-entropy for one range: from whom it pulls, and when. It pulls from one node at a
 * time, so that no entry comes twice. Routine rounds grow rarer while they find nothing, and end
 * with a {@link Purge}.
 */
final class Repair {
  private static final int MOST_BACKOFF = 8;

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
  private final Runnable settled;
  private final Map<Peer, Cause> wanted = new LinkedHashMap<>();

  /** While the copy is not whole, the nodes that it has pulled from. */
  private final Set<NodeId> sources = new HashSet<>();

  private @Nullable Reconciliation current;
  private Cause cause = Cause.ROUTINE;
  private boolean secondPass;
  private boolean whole;
  private boolean scheduled;
  private boolean closed;

  /** The nodes that the round has yet to hear from, and what the others said. */
  private final Set<Peer> awaited = new HashSet<>();

  private final Map<Peer, ToRepair.Summary> heard = new HashMap<>();

  private boolean inRound;
  private @Nullable Purge purge;
  private int backoff = 1;
  private long roundAt;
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
    planRound();
    doubtHolders();
  }

  /**
   * Whether it has pulled from every voter in reach, at a time when this node had heard enough of
   * them to vote.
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
    roundAt = site.now();
    doubtHolders();
  }

  void linkDown(Peer peer) {
    wanted.remove(peer);
    awaited.remove(peer);
    if (current != null && current.peer().equals(peer)) {
      current.abandon();
    }
    // It may have got its last writes to some holders and not to others.
    doubtHolders();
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
      List<Peer> missing =
          peers.linkedVoters().stream().filter(voter -> !sources.contains(voter.id())).toList();
      whole = missing.isEmpty();
      if (current == null && wanted.isEmpty()) {
        missing.forEach(voter -> want(voter, Cause.DOUBT));
      }
    }
    if (backoff > 1 && copy.data().tombstones() > 0) {
      resetBackoff();
    }
    if (current != null && current.isOverdue(now)) {
      current.timedOut();
      schedule();
    } else if (now >= roundAt && !inRound) {
      schedule();
    }
  }

  void close() {
    closed = true;
    if (current != null) {
      current.abandon();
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
    if (!inRound && site.now() >= roundAt) {
      beginRound();
    }
    if (current == null && !wanted.isEmpty()) {
      Peer next = wanted.keySet().iterator().next();
      begin(next, requireNonNull(wanted.remove(next)), false);
    }
    if (inRound && awaited.isEmpty()) {
      endRound();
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
    resetBackoff();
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
    }
    if (awaited.remove(peer)) {
      heard.put(peer, summary);
    }
    if (!peer.isHolder() && summary.copy() != 0) {
      peer.send(new ToRepair.Taken(summary.copy(), summary.revision()));
    }
  }

  /** Any node may have stood in, so all are asked before a tombstone goes. */
  private void beginRound() {
    inRound = true;
    awaited.addAll(copy.data().tombstones() > 0 ? peers.linked() : peers.linkedHolders());
    peers.linked().stream().filter(awaited::contains).forEach(peer -> want(peer, Cause.ROUTINE));
  }

  private void endRound() {
    inRound = false;
    Marks agreed = copy.knowledge().seen();
    boolean waiting = site.neighbours.isAnyAbsent();
    for (Map.Entry<Peer, ToRepair.Summary> each : heard.entrySet()) {
      agreed = each.getKey().isHolder() ? agreed.meet(each.getValue().knowledge().seen()) : agreed;
      waiting |= each.getValue().waiting();
    }
    if (!waiting && heard.keySet().containsAll(peers.linkedHolders())) {
      copy.stabilize(agreed);
    }
    if (whole && heard.keySet().containsAll(peers.linked())) {
      purge = new Purge(site, copy, agreed, waiting);
    }
    heard.clear();
    backoff = copy.data().tombstones() > 0 ? 1 : Math.min(MOST_BACKOFF, 2 * backoff);
    planRound();
  }

  private void resetBackoff() {
    long planned = roundAt;
    backoff = 1;
    planRound();
    roundAt = Math.min(roundAt, planned);
  }

  private void planRound() {
    long period = site.limits.healing().repairInterval().toMillis() * backoff;
    roundAt = site.now() + period * 3 / 4 + site.random.nextLong(period / 2 + 1);
  }
}
