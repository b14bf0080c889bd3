package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Sketch;
import org.jspecify.annotations.Nullable;

/** Messages that a range's {@link Owner} takes. */
sealed interface ToOwner extends Message {
  /** The owner that the message is meant for; no other may act on it. */
  Ballot ballot();

  /**
   * A holder's answer to one or more appends.
   *
   * @param staged how far the copy that it is pulling has come, if there is one
   * @param epoch that of the range's seats, as it knows them
   * @param gap the last append did not follow from its position
   * @param astray its copy differs from the owner's at the same position
   * @param leaving its node is stopping, and should not be handed the range
   * @param reluctant it should be handed the range only if no other can take it
   */
  record Ack(
      Ballot ballot,
      Position position,
      Position staged,
      long round,
      long epoch,
      Standing standing,
      boolean gap,
      boolean astray,
      boolean leaving,
      boolean reluctant)
      implements ToOwner {}

  /**
   * Asks for the next batch of a copy.
   *
   * @param number rises with each pull, and the batch repeats it
   * @param staged how far the records have brought the copy
   * @param inStep the copy has missed none of the records sent since the last batch
   * @param sketch of the holder's old copy, from the cursor on; null if that is empty
   */
  record Pull(
      Ballot ballot,
      long number,
      Position staged,
      Cursor from,
      boolean inStep,
      @Nullable Sketch sketch,
      int maxKeys,
      int maxBytes)
      implements ToOwner {

    Pull inStepFrom(Cursor cursor) {
      return new Pull(ballot, number, staged, cursor, true, sketch, maxKeys, maxBytes);
    }
  }

  /**
   * A client's request.
   *
   * @param ballot {@link Ballot#NONE} asks the node to stand in for an available bucket
   * @param id rises with each request that a node sends for this range, among those of its {@link
   *     Router}
   * @param minReplicas how many replicas must be in reach for a write to run
   * @param patienceMillis how much longer the sender waits for an answer
   */
  record Forward(
      Ballot ballot,
      long id,
      BucketId bucket,
      Operation operation,
      Level level,
      int minReplicas,
      long patienceMillis)
      implements ToOwner {}
}
