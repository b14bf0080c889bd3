package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.control.Letter;
import io.hypha.internal.replication.Holding;
import java.util.List;

/**
 * A node's answer when asked what it holds.
 *
 * @param epoch that of a chart that its ranges had taken before they were counted
 */
public record Report(NodeInfo node, long epoch, List<Holding> holdings, Vitals vitals)
    implements Letter {
  public Report(NodeInfo node, long epoch, List<Holding> holdings) {
    this(node, epoch, holdings, Vitals.NONE);
  }

  /** Asks for a report. */
  record Request() implements Letter {}
}
