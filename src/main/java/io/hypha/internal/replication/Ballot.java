package io.hypha.internal.replication;

/**
 * A claim to own a range.
 *
 * <p>Ballots are ordered by epoch and counter alone. A replica promises each counter at most once,
 * so of the candidates that share one, at most one wins.
 *
 * @param epoch that of the range's seats, which say what its quorum is
 * @param rank names the node, by its place among those seats' voters
 */
record Ballot(long epoch, long counter, int rank) {
  static final Ballot NONE = new Ballot(0, 0, 0);

  boolean isBelow(Ballot other) {
    return epoch != other.epoch ? epoch < other.epoch : counter < other.counter;
  }

  @Override
  public String toString() {
    return epoch + "." + counter + "." + rank;
  }
}
