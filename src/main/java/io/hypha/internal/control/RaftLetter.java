package io.hypha.internal.control;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.PackedCharter;
import io.microraft.MembershipChangeMode;
import java.util.List;
import java.util.Optional;

/**
 * One of MicroRaft's messages, as records. {@link RaftFormat} converts.
 *
 * @param generation {@linkplain Generation#brief in brief}
 */
record RaftLetter(Generation generation, Identity from, Identity to, int term, Body body)
    implements Letter {

  @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
  @JsonSubTypes({
    @JsonSubTypes.Type(Append.class),
    @JsonSubTypes.Type(Appended.class),
    @JsonSubTypes.Type(NotAppended.class),
    @JsonSubTypes.Type(Snapshot.class),
    @JsonSubTypes.Type(SnapshotWanted.class),
    @JsonSubTypes.Type(PreVote.class),
    @JsonSubTypes.Type(PreVoted.class),
    @JsonSubTypes.Type(Vote.class),
    @JsonSubTypes.Type(Voted.class),
    @JsonSubTypes.Type(Stand.class)
  })
  sealed interface Body {}

  record Append(Position previous, List<Entry> entries, long commitIndex, Echo echo)
      implements Body {}

  record Appended(long lastIndex, Echo echo) implements Body {}

  record NotAppended(long expectedNextIndex, Echo echo) implements Body {}

  /** Offers a snapshot, or with {@code content} delivers it. Only a leader sends one. */
  record Snapshot(Position at, Roll roll, Optional<Entry> content, Echo echo) implements Body {}

  record SnapshotWanted(long index, Echo echo) implements Body {}

  record PreVote(Position last) implements Body {}

  record PreVoted(boolean granted) implements Body {}

  record Vote(Position last, boolean sticky) implements Body {}

  record Voted(boolean granted) implements Body {}

  /** A leader's request to its successor. */
  record Stand(Position last) implements Body {}

  /** The numbers that a follower returns, for the leader's reads and for its flow control. */
  record Echo(long query, long flow) {}

  /** Holds a charter, a change of the roll, or neither. */
  record Entry(Position at, Optional<PackedCharter> charter, Optional<Change> change) {}

  record Change(MembershipChangeMode mode, Identity member, Roll roll) {}

  /** A place in the log, in the order in which Raft prefers candidates. */
  record Position(int term, long index) implements Comparable<Position> {
    @Override
    public int compareTo(Position other) {
      return term != other.term
          ? Integer.compare(term, other.term)
          : Long.compare(index, other.index);
    }
  }
}
