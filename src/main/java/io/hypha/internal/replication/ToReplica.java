package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Difference;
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

  /** An owner or a candidate gives up, and says who should take over. */
  record Resignation(Ballot ballot, Heir heir) implements ToReplica {
    enum Heir {
      ANYONE,
      YOU,
      ANOTHER
    }
  }

  /**
   * A holder that is new, or lost its memory, asks what the others have promised.
   *
   * @param id tells it from a survey for a copy that this run has since dropped
   */
  record Survey(long id) implements ToReplica {}

  /** A voter's answer to a survey. */
  record Testimony(long survey, Ballot promised) implements ToReplica {}

  /**
   * The owner's next records; with none, a heartbeat.
   *
   * @param previous the position that the records follow
   * @param head the sequence number of the owner's newest record
   * @param stable the newest record that no holder needs any more
   * @param round echoed, to show that the ballot was still honoured after a read ran
   * @param unanimous every replica promised this ballot, because too few were voters
   * @param offTail the holder needs a whole copy, and should pull one
   */
  record Append(
      Ballot ballot,
      Position previous,
      List<LogRecord> records,
      long head,
      long stable,
      long round,
      boolean unanimous,
      boolean offTail)
      implements ToReplica {}

  /**
   * Part of a whole copy: one bucket between two cursors as it was at a position, told as its
   * difference from the holder's old copy.
   *
   * @param number that of the pull that it answers
   * @param next {@link Cursor#END} marks the last batch
   */
  record Batch(
      Ballot ballot,
      long number,
      Position at,
      Cursor from,
      Cursor next,
      BucketId bucket,
      Difference difference)
      implements ToReplica {
    boolean isLast() {
      return next.equals(Cursor.END);
    }
  }
}
