package io.hypha.internal.ring;

/**
 * How a ring is cut and placed.
 *
 * @param ranges a power of two
 * @param replicas copies of each range; a smaller cluster keeps one on every node
 */
public record Layout(int ranges, int replicas, Strategy strategy, int virtualNodes) {
  public enum Strategy {
    /** Consistent hashing with virtual nodes and bounded load. */
    RING,
    RENDEZVOUS
  }
}
