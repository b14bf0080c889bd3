package io.hypha;

/**
 * Hears of changes in the cluster, as one node sees them. See {@link Hypha#addListener}.
 *
 * <p>A listener is called one call at a time and in order, on a thread where it may block or use
 * the node. Whatever it throws is logged. If it falls more than 256 changes behind, the later ones
 * are merged: it may miss a member that came and went, but what it has heard always adds up to a
 * state that the node saw, and in the end to the present one.
 */
public interface ClusterListener {
  /** A node has become a member. It gets its ranges later, with a change of the ring. */
  default void joined(Member member) {}

  /**
   * A node is a member no more: it stopped, left for good, or was out of reach for so long that the
   * others dropped it. One that restarts or comes back joins again.
   */
  default void left(Member member) {}

  /** The cluster has committed another ring. */
  default void ringChanged(Ring ring) {}
}
