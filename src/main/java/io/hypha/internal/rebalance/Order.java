package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.ring.NodeId;

/** What an operator asks of the node that leads the control log. */
public sealed interface Order {
  record Start() implements Order {}

  record Cancel() implements Order {}

  record Leave(NodeId node) implements Order {}

  /** Names the last run that is known of the node. */
  record Remove(NodeInfo run) implements Order {}
}
