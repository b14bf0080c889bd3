package io.hypha.internal.replication;

/** How nodes compare their clocks. These travel under any range that the link carries. */
sealed interface TimeCheck extends Message {
  /**
   * The first message on a link. {@code sentAt} is the sender's elapsed time, which the answer
   * repeats.
   */
  record Ping(long sentAt, long wallMillis) implements TimeCheck {}

  record Pong(long sentAt, long wallMillis) implements TimeCheck {}
}
