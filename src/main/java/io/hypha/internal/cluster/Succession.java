package io.hypha.internal.cluster;

import io.hypha.internal.ring.NodeId;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The runs that this node has seen a charter replace. Their successors have made promises in their
 * names, so they must not take part again.
 *
 * <p>One charter cannot tell this. A host with a higher incarnation than some run may be its
 * predecessor, since clocks are set back and the charter lags a restart. So a run is retired only
 * if one charter names it and a later one names a new, higher run instead. A fresh restart has been
 * in no charter, and is never retired.
 */
final class Succession {
  /** How many runs are remembered, beside the hosts. */
  static final int MEMORY = 256;

  private final Set<NodeInfo> seen = new LinkedHashSet<>();
  private final Map<NodeId, NodeInfo> latest = new HashMap<>();
  private final Map<NodeInfo, NodeInfo> successors = new HashMap<>();

  /** Takes the charters in order. Any may be left out. */
  void observe(Charter charter) {
    for (NodeInfo host : charter.hosts()) {
      NodeInfo before = latest.put(host.id(), host);
      boolean known = seen.remove(host);
      seen.add(host);
      // Only a run that never learned of its retirement can be named again.
      successors.remove(host);
      if (!known && before != null && before.incarnation() < host.incarnation()) {
        successors.put(before, host);
      }
    }
    while (seen.size() > MEMORY + charter.hosts().size()) {
      NodeInfo oldest = seen.iterator().next();
      seen.remove(oldest);
      latest.remove(oldest.id(), oldest);
      successors.remove(oldest);
    }
  }

  Optional<NodeInfo> successorOf(NodeInfo run) {
    return Optional.ofNullable(successors.get(run));
  }

  Set<NodeInfo> retired() {
    return Set.copyOf(successors.keySet());
  }
}
