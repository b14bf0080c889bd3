package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionStage;

/**
 * This node's part in the Raft group that commits charters. It is usable once the node has a
 * charter. Safe on any thread, and never blocks; stages complete on a Pekko thread.
 */
public interface ControlLog {
  /**
   * The group as this node sees it.
   *
   * @param leader empty unless one was heard from in the last few seconds
   * @param voters by id, as last known
   */
  record View(Optional<NodeInfo> leader, List<NodeId> voters) {}

  View view();

  /**
   * Commits the next revision, if this node leads and nothing was committed since the revision that
   * it amends. When the stage completes this node has adopted it, and it is on its way to all
   * others. It fails within a few seconds otherwise, and may then have been committed even so.
   */
  CompletionStage<Void> commit(Charter next);

  /**
   * Completes once this run has the current charter and votes, or the group is whole without it.
   */
  CompletionStage<Void> seated();

  /**
   * Begins a new generation among these nodes, from the latest charter that any of them has. Its
   * chart is {@linkplain io.hypha.internal.ring.Chart#renewed renewed}, and its other hosts are
   * marked as removed. Fails unless every one of them takes part.
   */
  CompletionStage<Charter> recover(List<NodeInfo> survivors);
}
