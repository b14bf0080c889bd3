package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.ring.NodeId;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;

/**
 * What an operator can ask of the cluster, through any node. Safe on any thread, and never blocks.
 * A stage ends within a few seconds, and fails only with an {@link OperatorException}.
 */
public interface Operator {
  /** Asks every node for its counts. It needs no control log. */
  CompletionStage<Health> health();

  /** The rebalance that runs, or else the last one; empty if there has been none. */
  CompletionStage<Optional<RebalanceStatus>> status();

  /** Begins a rebalance; refused, with its name, while one runs. */
  CompletionStage<Rebalance> start();

  /** Ends the running rebalance, and leaves the ring as it was; refused if none runs. */
  CompletionStage<Rebalance> cancel();

  /**
   * Marks a live node as {@code LEAVING} among the charter's departures; doing so again does no
   * harm. The mark becomes {@code LEFT} when its ranges have moved, and the node then stops. If the
   * rebalance fails or is cancelled, the mark goes, and that rebalance tells why.
   */
  CompletionStage<Void> leave(NodeId node);

  /**
   * Declares an absent node dead; refused for one that answers. It leaves the ring in the next
   * rebalance, if the other nodes are enough to take its place.
   */
  CompletionStage<Loss> remove(NodeId node);

  /** What {@link #recover} would give up now; refused while the control log has a leader. */
  CompletionStage<Loss> planRecovery();

  /**
   * Makes the nodes that answer the cluster; refused while the control log has a leader.
   *
   * @param missing the nodes that the operator agreed to give up; refused if others are missing
   */
  CompletionStage<Loss> recover(Set<NodeId> missing);

  /**
   * Has every node that answers compare its copies with the others' now, and returns their figures
   * from just before. It needs no control log, and is safe to repeat.
   */
  CompletionStage<RepairStatus> repair();

  /** Asks every node how far its repairs have come. It needs no control log. */
  CompletionStage<RepairStatus> repairStatus();
}
