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
 */
final class Voter {
  private final Peers peers;
  private final Set<NodeId> witnesses = new HashSet<>();
  private Standing standing;
  private Ballot promised = Ballot.NONE;

  /** The candidate that asked for the promise; null if this replica only learned of the ballot. */
  private @Nullable Peer promisedTo;

  /** A founder is a voter from the start, as no write came before it. */
  Voter(Peers peers, boolean founder) {
    this.peers = peers;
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

  /** Promises a ballot above all earlier ones, or repeats the promise to the same candidate. */
  boolean promise(Ballot ballot, Peer candidate) {
    if (promised.isBelow(ballot)) {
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
      for (Peer peer : peers.linkedReplicas()) {
        if (!witnesses.contains(peer.id())) {
          peer.send(new ToReplica.Survey());
        }
      }
    }
  }

  void hear(Peer witness, Ballot theirs) {
    if (standing != Standing.LOST) {
      return;
    }
    if (promised.isBelow(theirs)) {
      honour(theirs);
    }
    witnesses.add(witness.id());
    if (witnesses.size() >= peers.witnesses()) {
      standing = Standing.CATCHING_UP;
    }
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
