package io.hypha;

/** Which replicas a read consults, and so how fresh its answer is. */
public enum ReadLevel {
  /** The nearest replica, this node's own if it has one. May be stale. */
  ONE,
  /** Whichever replica answers first. May be stale. */
  FASTEST,
  /** The key's owner. Fresh, unless the owner was cut off and has not noticed yet. */
  OWNER,
  /** The owner, once a majority confirms that it still is. Linearizable with quorum writes. */
  QUORUM,
  /** The owner, once every replica confirms that it still is. */
  ALL
}
