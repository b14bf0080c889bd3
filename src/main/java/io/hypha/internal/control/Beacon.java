package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.NodeInfo;
import java.util.Optional;

/**
 * What a node tells others of itself, about once a second.
 *
 * @param generation that of its charter, {@linkplain Generation#brief in brief}
 * @param floor the generation that it is sealed for, while that has not begun
 * @param roll the latest that it knows to be committed
 * @param leader the one that it has lately heard from, or itself
 * @param seating how the group stands, if the sender leads it
 */
record Beacon(
    Identity identity,
    Stance stance,
    Generation generation,
    long revision,
    Optional<Generation> floor,
    Roll roll,
    Optional<NodeInfo> leader,
    Seating seating)
    implements Letter {

  enum Stance {
    /** Its identity is unused, so a leader may add it. */
    FRESH,
    /** It has Raft state, or is sealed. */
    ENGAGED,
    /** The run is stopping, and wants no seat. */
    LEAVING
  }

  enum Seating {
    CHANGING,
    /** The leader has no change left to make. */
    SETTLED,
    /** Settled, with every seat taken by a voter that answers. */
    WHOLE
  }

  NodeInfo run() {
    return identity.run();
  }

  boolean leads() {
    return leader.filter(run()::equals).isPresent();
  }

  boolean belongsTo(Generation other) {
    return generation.compareTo(other) == 0;
  }

  /** Whether the sender would adopt this charter. */
  boolean lacks(Charter charter) {
    int order = charter.generation().compareTo(generation);
    return (order != 0 ? order > 0 : charter.revision() > revision)
        && floor.filter(next -> next.compareTo(charter.generation()) > 0).isEmpty();
  }

  /** Whether it says something that should not wait for the next regular beacon. */
  boolean isNewsAfter(Beacon last) {
    return !equals(
        new Beacon(
            last.identity,
            last.stance,
            last.generation,
            revision,
            last.floor,
            last.roll,
            last.leader,
            last.seating));
  }
}
