package io.hypha.internal.replication;

/**
 * How far a copy has followed its range. Two copies at one position are equal.
 *
 * @param ballot that of the owner that made the last record
 * @param sequence rises with every record, across ballots too; it is the version of what the record
 *     wrote
 */
record Position(Ballot ballot, long sequence) {
  static final Position START = new Position(Ballot.NONE, 0);

  boolean isBefore(Position other) {
    return ballot.equals(other.ballot) ? sequence < other.sequence : ballot.isBelow(other.ballot);
  }

  @Override
  public String toString() {
    return ballot + "/" + sequence;
  }
}
