package io.hypha.internal.cluster;

/** A node of the cluster, as this node sees it. */
public record Member(NodeInfo node, State state) {
  public enum State {
    ALIVE,
    /** Unreachable, and still a member. */
    SUSPECT,
    /** It left or was removed. */
    DEAD
  }
}
