package io.hypha.bench;

import java.nio.ByteBuffer;

/** What one client asks, and its judgement of the replies. Times are from System.nanoTime. */
interface Script {
  /** Appends one request, or returns false if there is no more to ask. */
  boolean ask(ByteBuffer out, long now);

  /**
   * Takes the reply to the oldest unanswered request.
   *
   * @throws RunFailure if it is wrong
   */
  void check(Reply reply, long now);
}
