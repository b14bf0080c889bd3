package io.hypha.internal.cluster;

/**
 * An operator's word that a node is going, or gone, for good.
 *
 * @param node its run at the time
 */
public record Departure(NodeInfo node, Kind kind) {
  public enum Kind {
    /** Its ranges are to move to other nodes. This holds for its later runs too. */
    LEAVING,
    /** Its ranges have moved, and this run is to stop. A later run joins as a new node. */
    LEFT,
    /** It is absent, and is replaced at once, even where that may lose writes. */
    REMOVED
  }
}
