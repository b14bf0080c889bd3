package io.hypha.internal.rebalance;

import io.hypha.internal.ring.NodeId;
import java.util.List;

/**
 * How well the cluster's keys are replicated, from the counts of the nodes that answered.
 *
 * @param totalKeys distinct keys, apart from those of ranges that no node that answered holds
 * @param underReplicated keys with fewer current copies than the target
 * @param overReplicated keys with more copies than the target, as during a rebalance
 * @param targetReplicas the {@code replicas} setting, or the ring's nodes if they are fewer
 * @param degradedRanges ranges that serve, with too few current copies
 * @param criticalRanges ranges without an intact majority
 * @param nodes those that answered, by id
 */
public record Health(
    long totalKeys,
    long underReplicated,
    long overReplicated,
    int targetReplicas,
    int degradedRanges,
    int criticalRanges,
    List<Share> nodes) {

  public enum Status {
    HEALTHY,
    DEGRADED,
    CRITICAL
  }

  /** What one node holds. */
  public record Share(
      NodeId node, int rangesHeld, int rangesOwned, long keys, long bytes, Vitals vitals) {}

  public Status status() {
    if (criticalRanges > 0) {
      return Status.CRITICAL;
    }
    return degradedRanges > 0 ? Status.DEGRADED : Status.HEALTHY;
  }

  /** The buckets that the nodes that answered do not declare alike, by name. */
  public List<Dispute> disputes() {
    return Dispute.among(nodes);
  }
}
