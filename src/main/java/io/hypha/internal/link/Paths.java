package io.hypha.internal.link;

import io.hypha.internal.link.Memos.Path;
import io.hypha.internal.ring.NodeId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** How each peer's lanes run, over all the loops. It logs a change once, and not for each lane. */
final class Paths {
  private static final Logger log = LoggerFactory.getLogger(Links.class);

  private final Map<NodeId, Map<Integer, Path>> lanes = new HashMap<>();

  /** The peers of which the log last said that they are relayed. */
  private final Set<NodeId> detoured = new HashSet<>();

  /** That of the first lane, which carries the memos. */
  synchronized Path to(NodeId peer) {
    return lanes.getOrDefault(peer, Map.of()).getOrDefault(0, Path.NONE);
  }

  /** The lane has come up, or changed its connection. */
  synchronized void runs(Lane lane, @Nullable NodeId relay) {
    Map<Integer, Path> all = lanes.computeIfAbsent(lane.peer(), peer -> new HashMap<>());
    all.put(lane.index(), relay == null ? Path.DIRECT : Path.RELAYED);
    if (relay != null && detoured.add(lane.peer())) {
      log.warn(
          "Node {} is reached through {}, as the direct link fails; check the network between them",
          lane.peer(),
          relay);
    } else if (all.size() == lane.count()
        && !all.containsValue(Path.RELAYED)
        && detoured.remove(lane.peer())) {
      log.info("Node {} is reached directly again", lane.peer());
    }
  }

  synchronized void down(Lane lane) {
    Map<Integer, Path> all = lanes.get(lane.peer());
    if (all != null && all.remove(lane.index()) != null && all.isEmpty()) {
      lanes.remove(lane.peer());
    }
  }

  /** Forgets the peers that are neither expected nor linked. */
  synchronized void expect(Set<NodeId> peers) {
    detoured.removeIf(peer -> !peers.contains(peer) && !lanes.containsKey(peer));
  }
}
