package io.hypha.internal.replication;

/**
 * A claim to own a range.
 *
 * <p>Ballots are ordered by epoch and counter alone. A replica promises each counter at most once,
 * so of the candidates that share one, at most one wins.
 *
 * @param epoch that of the range's seats, which say what its quorum is
 * @param rank names the node, by its place among those seats' voters
 * @param nonce random. Voters that all lost their memory may choose a counter again, and a newcomer
 *     that still has the records of its first use must not take them for the new owner's.
 */
record Ballot(long epoch, long counter, int rank, int nonce) {
  static final Ballot NONE = new Ballot(0, 0, 0, 0);

  boolean isBelow(Ballot other) {
    return epoch != other.epoch ? epoch < other.epoch : counter < other.counter;
  }

  /** Whether the other is a different claim, which is neither above nor below this one. */
  boolean ties(Ballot other) {
    return epoch == other.epoch && counter == other.counter && !equals(other);
  }

  @Override
  public String toString() {
    return epoch + "." + counter + "." + rank;
  }
}
