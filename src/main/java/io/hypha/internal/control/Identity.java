package io.hypha.internal.control;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.ring.NodeId;
import io.microraft.RaftEndpoint;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;

/**
 * A member of one generation's Raft group. Raft's state is kept in memory, and a voter that forgot
 * it could vote twice, so whoever loses it comes back as somebody else.
 *
 * @param life how often the run has discarded its Raft state in this generation
 */
record Identity(NodeInfo run, int life) implements RaftEndpoint {
  NodeId node() {
    return run.id();
  }

  Identity next() {
    return new Identity(run, life + 1);
  }

  /** In the order of their nodes' ids. */
  static List<Identity> all(Collection<RaftEndpoint> endpoints) {
    return endpoints.stream()
        .map(Identity.class::cast)
        .sorted(Comparator.comparing(Identity::node))
        .toList();
  }

  @JsonIgnore
  @Override
  public Object getId() {
    return toString();
  }

  @Override
  public String toString() {
    return run.id() + "/" + run.incarnation() + "/" + life;
  }
}
