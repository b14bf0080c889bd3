package io.hypha.internal.control;

import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.NodeInfo;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * This run's place in one generation. It has a Raft node only while it is in the group: from the
 * start if it is a first voter, else from a leader's first call.
 */
final class Seat {
  /** How long a learner waits to hear that its admission was committed. */
  private static final long ADMISSION_MILLIS = 5_000;

  private final Generation generation;
  private final RaftPeer.Host host;
  private Identity identity;
  private Roll roll;
  private @Nullable RaftPeer raft;

  Seat(NodeInfo self, Generation generation, RaftPeer.Host host) {
    this.generation = generation;
    this.host = host;
    identity = new Identity(self, 0);
    roll = Roll.first(generation);
    if (roll.has(identity) && !isSealed()) {
      raft = new RaftPeer(generation, identity, host);
    }
  }

  Generation generation() {
    return generation;
  }

  Identity identity() {
    return identity;
  }

  /** The latest roll that is known to be committed, from Raft or from a peer. */
  Roll roll() {
    return roll;
  }

  Optional<RaftPeer> raft() {
    return Optional.ofNullable(raft);
  }

  boolean isSealed() {
    return host.charters().floor().isPresent();
  }

  /** Whether the group counts on its vote, or is about to. */
  boolean votes() {
    return raft != null
        && (roll.voters().contains(identity) || raft.effective().voters().contains(identity));
  }

  void receive(RaftLetter letter) {
    if (letter.generation().compareTo(generation) != 0
        || !letter.to().equals(identity)
        || isSealed()) {
      return;
    }
    if (raft == null) {
      raft = new RaftPeer(generation, identity, host);
    }
    raft.receive(letter);
  }

  /** A leader tells nothing more to a member that it removes, so this is how that one finds out. */
  void learn(Roll committed) {
    if (committed.index() > roll.index()) {
      boolean removed = roll.has(identity) && !committed.has(identity);
      roll = committed;
      if (removed) {
        vacate();
      }
    }
  }

  void review() {
    raft().map(RaftPeer::committed).ifPresent(this::learn);
    if (raft != null
        && (raft.hasEnded()
            || (!roll.has(identity) && raft.neglectedMillis() > ADMISSION_MILLIS))) {
      vacate();
    }
  }

  /** Discards the Raft state, and the identity with it. To the group it is as if that had died. */
  void vacate() {
    raft().ifPresent(RaftPeer::stop);
    raft = null;
    identity = identity.next();
  }
}
