package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A replica's promise and its standing: all that it must not forget, and the way back if it has.
 *
 * <p>A replica that restarts empty may have promised any ballot and acknowledged any record. It
 * first hears from enough voters to meet every majority, and so learns a ballot as high as any that
 * won with its help. It then takes everything that an owner of such a ballot has. Only then does it
 * vote again.
 *
 * <p>A newcomer to the range goes the same way, since it cannot tell whether an earlier run of its
 * node was ever a voter.
 */
final class Voter {
  private final Peers peers;
  private final long survey;
  private final Set<NodeId> witnesses = new HashSet<>();
  private Standing standing;
  private Ballot promised = Ballot.NONE;

  /** The candidate that asked for the promise; null if this replica only learned of the ballot. */
  private @Nullable Peer promisedTo;

  /** A founder is a voter from the start, as no write came before it. */
  Voter(Peers peers, long survey, boolean founder) {
    this.peers = peers;
    this.survey = survey;
    standing = founder ? Standing.VOTER : Standing.LOST;
  }

  Standing standing() {
    return standing;
  }

  boolean votes() {
    return standing == Standing.VOTER;
  }

  Ballot promised() {
    return promised;
  }

  /**
   * Whether to have anything to do with an owner of this ballot. Not if this node has yet to learn
   * its epoch: the latest chart on any node then covers every promise. And one of a past epoch may
   * lack what this replica has forgotten.
   */
  boolean recognizes(Ballot ballot) {
    return ballot.epoch() == peers.epoch() || (ballot.epoch() < peers.epoch() && votes());
  }

  /**
   * Promises a ballot above all earlier ones, or repeats the promise to the same candidate. The
   * counter must rise across epochs too, as owners space their sequence numbers by it.
   */
  boolean promise(Ballot ballot, Peer candidate) {
    if (promised.isBelow(ballot) && promised.counter() < ballot.counter()) {
      promised = ballot;
      promisedTo = candidate;
    }
    return hasPromised(ballot, candidate);
  }

  /** The link matters: a candidate that restarted may ask for a ballot that it has won before. */
  boolean hasPromised(Ballot ballot, Peer candidate) {
    return ballot.equals(promised) && candidate.equals(promisedTo);
  }

  /** Accepts an owner, unless a higher ballot was promised. */
  boolean honour(Ballot ballot) {
    if (ballot.isBelow(promised)) {
      return false;
    }
    if (!ballot.equals(promised)) {
      promised = ballot;
      promisedTo = null;
    }
    return true;
  }

  /** Asks the replicas that have not yet testified. */
  void survey() {
    if (standing == Standing.LOST) {
      for (Peer peer : peers.linkedVoters()) {
        if (!witnesses.contains(peer.id())) {
          peer.send(new ToReplica.Survey(survey));
        }
      }
    }
  }

  /**
   * A witness that promised a later epoch shows that the quorums to meet are not yet known here.
   */
  void hear(Peer witness, ToReplica.Testimony testimony) {
    Ballot theirs = testimony.promised();
    if (standing != Standing.LOST
        || testimony.survey() != survey
        || theirs.epoch() > peers.epoch()) {
      return;
    }
    if (promised.isBelow(theirs)) {
      honour(theirs);
    }
    witnesses.add(witness.id());
    if (peers.quorum().isWitnessedBy(witnesses.stream().mapToInt(peers.quorum()::bit).sum())) {
      standing = Standing.CATCHING_UP;
    }
  }

  /** What it has heard so far was weighed against other quorums, so it asks again. */
  void reseated() {
    witnesses.clear();
  }

  /** Notes where an append from the honoured owner has left this replica's copy. */
  void followed(ToReplica.Append append, Position position) {
    // Every replica promised, this run of this one too, so a survey could find nothing higher.
    if (standing == Standing.LOST && append.unanimous() && promisedTo != null) {
      standing = Standing.CATCHING_UP;
    }
    if (standing == Standing.CATCHING_UP
        && position.ballot().equals(append.ballot())
        && position.sequence() >= append.head()) {
      standing = Standing.VOTER;
    }
  }

  /** A winner has the highest ballot and the best copy, so it has nothing left to recover. */
  void won() {
    standing = Standing.VOTER;
  }
}
