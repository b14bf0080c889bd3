package io.hypha;

import java.util.List;

/**
 * Which nodes the cluster has agreed to keep its data on.
 *
 * @param epoch rises with each change, not always by one
 * @param nodes the ids of the nodes that hold ranges, in order. An absent node is among them until
 *     it is replaced.
 */
public record Ring(long epoch, List<String> nodes) {
  public Ring {
    nodes = List.copyOf(nodes);
  }
}
