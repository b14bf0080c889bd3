package io.hypha.internal.link;

import io.hypha.internal.ring.NodeId;

/**
 * What a node says of itself when it opens a link.
 *
 * @param address its advertised cluster address
 */
record Identity(long clusterId, NodeId id, long incarnation, int loops, Address address) {
  Identity {
    checkLoops(loops);
  }

  /** A peer's count decides how many connections this node opens, so it is not taken on trust. */
  static void checkLoops(int loops) {
    if (Integer.bitCount(loops) != 1 || loops < 0 || loops > 1024) {
      throw new IllegalArgumentException(
          "a node has a power of two of event loops, up to 1024, and not " + loops);
    }
  }
}
