package io.hypha.internal.replication;

import io.hypha.internal.store.BucketId;

/** Messages by which any node finds a range's owner, and gets its answers. */
sealed interface Routing extends Message {
  /** Asks the owner to announce itself again. */
  record Seek() implements Routing {}

  /** The sender serves the range. */
  record Owns(Ballot ballot) implements Routing {}

  record Reply(long id, Outcome outcome) implements Routing {}

  /** The request changed nothing here and never will, so it may be sent elsewhere. */
  record Declined(long id) implements Routing {}

  /** A read of a replica's own copy, as it stands. */
  record Peek(long id, BucketId bucket, Operation operation) implements Routing {}

  record Peeked(long id, Outcome outcome) implements Routing {}
}
