package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.List;

/** Messages that a range's {@link Replica} takes. */
sealed interface ToReplica extends Message {
  /** The first round of a takeover: asks for a promise to refuse every lower ballot. */
  record Prepare(Ballot ballot) implements ToReplica {}

  record Promise(Ballot ballot, Standing standing) implements ToReplica {}

  /** The second round: asks whether the promise still stands, and for what the candidate lacks. */
  record Confirm(Ballot ballot, Position position) implements ToReplica {}

  /** The promise stands. The records follow the candidate's position, if the tail reaches it. */
  record Report(Ballot ballot, Position position, List<LogRecord> records) implements ToReplica {}

  /** Tells a candidate or an owner that its ballot is beaten. */
  record Refusal(Ballot ballot, Ballot promised) implements ToReplica {}

  /** An owner or a candidate gives up, and may name the rank that should take over at once. */
  record Resignation(Ballot ballot, int successor) implements ToReplica {
    static final int ANYONE = -1;
  }

  /** A replica that lost its memory asks what the others have promised. */
  record Survey() implements ToReplica {}

  /** A voter's answer to a survey. */
  record Testimony(Ballot promised) implements ToReplica {}

  /**
   * The owner's next records; with none, a heartbeat.
   *
   * @param previous the position that the records follow
   * @param head the sequence number of the owner's newest record
   * @param stable a sequence number that every replica has reached
   * @param round echoed, to show that the ballot was still honoured after a read ran
   * @param unanimous every replica promised this ballot, because too few were voters
   * @param copying the owner is sending a whole copy; if not, a part of one is of no more use
   */
  record Append(
      Ballot ballot,
      Position previous,
      List<LogRecord> records,
      long head,
      long stable,
      long round,
      boolean unanimous,
      boolean copying)
      implements ToReplica {}

  /**
   * Part of a whole copy: some of one bucket's entries, as they were at a position.
   *
   * @param copy rises with each copy that an owner begins
   * @param bucketSize how many entries the bucket has in all
   */
  record Chunk(
      Ballot ballot,
      long copy,
      int index,
      Position at,
      BucketId bucket,
      int bucketSize,
      List<Entry> entries,
      boolean last)
      implements ToReplica {}
}
