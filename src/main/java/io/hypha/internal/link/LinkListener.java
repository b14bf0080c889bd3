package io.hypha.internal.link;

import io.hypha.internal.ring.RangeId;

/**
 * Hears of links, each on its own event loop. For one peer and range there is at most one link at a
 * time: {@code down} of the old comes before {@code up} of the new, and no message follows it.
 */
public interface LinkListener<M> {
  void up(Link<M> link);

  void received(Link<M> link, RangeId range, M message);

  /** The link was not writable, and now is. */
  void writable(Link<M> link);

  void down(Link<M> link);
}
