package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.NodeInfo;

/** What an operator asks of the node that leads the control log. */
public sealed interface Order {
  record Start() implements Order {}

  record Cancel() implements Order {}

  /** Names the run that the asking node knows, of which the leader may not yet have heard. */
  record Leave(NodeInfo run) implements Order {}

  /** Names the last run that is known of the node. */
  record Remove(NodeInfo run) implements Order {}
}
