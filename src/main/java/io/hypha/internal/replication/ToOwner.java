package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;

/** Messages that a range's {@link Owner} takes. */
sealed interface ToOwner extends Message {
  /** The owner that the message is meant for; no other may act on it. */
  Ballot ballot();

  /**
   * A replica's answer to one or more appends.
   *
   * @param gap the last append did not follow from the replica's position
   * @param leaving the replica's node is stopping, and should not be handed the range
   */
  record Ack(
      Ballot ballot, Position position, long round, Standing standing, boolean gap, boolean leaving)
      implements ToOwner {}

  record ChunkAck(Ballot ballot, long copy, int index) implements ToOwner {}

  /**
   * A client's request.
   *
   * @param id rises with each request that a node sends for this range
   * @param patienceMillis how much longer the sender waits for an answer
   */
  record Forward(
      Ballot ballot,
      long id,
      BucketId bucket,
      Operation operation,
      Level level,
      long patienceMillis)
      implements ToOwner {}
}
