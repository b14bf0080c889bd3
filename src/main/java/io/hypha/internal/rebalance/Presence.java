package io.hypha.internal.rebalance;

import static java.util.stream.Collectors.toSet;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Since when each host has been absent, and when the live members last changed. Every node keeps
 * this, so a new leader does not begin the waits again.
 */
public final class Presence {
  private final Map<NodeId, Long> absentSince = new HashMap<>();
  private Set<NodeInfo> alive = Set.of();
  private long changedAt;
  private long updatedAt;

  /** Times are elapsed milliseconds. */
  public void update(Charter charter, List<Member> members, long now) {
    Set<NodeInfo> before = alive;
    alive =
        members.stream()
            .filter(member -> member.state() == Member.State.ALIVE)
            .map(Member::node)
            .collect(toSet());
    Set<NodeId> absent =
        charter.hosts().stream().map(NodeInfo::id).collect(Collectors.toCollection(HashSet::new));
    alive.forEach(node -> absent.remove(node.id()));
    absentSince.keySet().retainAll(absent);
    absent.forEach(node -> absentSince.putIfAbsent(node, now));
    changedAt = alive.equals(before) ? changedAt : now;
    updatedAt = now;
  }

  /**
   * Counts the time since the last update against nobody. It is for a node that knows no leader,
   * and so may itself be the one that is cut off: as a partition heals, it must not replace the
   * peers that it finds last.
   */
  void excuse(long now) {
    absentSince.replaceAll((node, since) -> since + now - updatedAt);
    updatedAt = now;
  }

  boolean isAlive(NodeInfo run) {
    return alive.contains(run);
  }

  Duration absence(NodeId node, long now) {
    return Duration.ofMillis(now - absentSince.getOrDefault(node, now));
  }

  Duration quiet(long now) {
    return Duration.ofMillis(now - changedAt);
  }

  /** Whether some absence has reached this length between two instants. */
  boolean anyReached(Duration length, long from, long to) {
    return absentSince.values().stream()
        .map(since -> since + length.toMillis())
        .anyMatch(at -> at > from && at <= to);
  }
}
