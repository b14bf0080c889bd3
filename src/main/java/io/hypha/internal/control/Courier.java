package io.hypha.internal.control;

import io.hypha.internal.link.Address;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * Carries letters between a cluster's nodes, whether or not Pekko counts them as members just now.
 * Safe on any thread. Handlers and stages run on a Pekko thread, and must not block.
 */
public interface Courier {
  /** Has this node answer one type of question. If the answer fails, so does the asker's stage. */
  <Q extends Letter> void serve(
      Class<Q> type, Function<Q, CompletionStage<? extends Letter>> handler);

  /**
   * Asks the node at a cluster address, which may be this one. It is asked at most once, and the
   * stage fails if it has not answered in time.
   */
  <A extends Letter> CompletionStage<A> ask(
      Address node, Letter question, Class<A> answer, Duration timeout);
}
