package io.hypha.internal.replication;

import io.hypha.internal.link.Link;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * The other nodes as one event loop knows them: which are absent and since when, and what their
 * clocks say.
 */
final class Neighbours {
  private final Clocks clocks;
  private final TrustedClock clock;
  private final Limits limits;
  private final NodeId self;

  /** With a range that each link carries. */
  private final Map<Link<Message>, RangeId> links = new LinkedHashMap<>();

  /**
   * The chart's holders, and any other node that vanished while it may have had writes of its own.
   */
  private final Map<NodeId, Long> absentSince = new TreeMap<>();

  private Set<NodeId> hosts = Set.of();
  private long pingAt;

  Neighbours(Clocks clocks, TrustedClock clock, Limits limits, NodeId self) {
    this.clocks = clocks;
    this.clock = clock;
    this.limits = limits;
    this.self = self;
    pingAt = clocks.elapsedMillis();
  }

  Map<NodeId, Long> absentSince() {
    return Collections.unmodifiableMap(absentSince);
  }

  boolean isAnyAbsent() {
    return !absentSince.isEmpty();
  }

  void follow(Chart chart) {
    hosts = chart.holders();
    clock.hosts(hosts);
    for (NodeId host : hosts) {
      if (!host.equals(self) && !isLinked(host)) {
        absentSince.putIfAbsent(host, clocks.elapsedMillis());
      }
    }
  }

  void up(Link<Message> link, RangeId carried) {
    links.put(link, carried);
    absentSince.remove(link.peer());
    link.send(carried, new TimeCheck.Ping(clocks.elapsedMillis(), clocks.wallMillis()));
  }

  void down(Link<Message> link) {
    if (links.remove(link) != null && (hosts.contains(link.peer()) || !link.isLeaving())) {
      absentSince.putIfAbsent(link.peer(), clocks.elapsedMillis());
    }
  }

  void received(Link<Message> link, RangeId range, TimeCheck message) {
    if (message instanceof TimeCheck.Ping ping) {
      clock.heard(link.peer(), ping);
      link.send(range, new TimeCheck.Pong(ping.sentAt(), clocks.wallMillis()));
    } else {
      clock.heard(link.peer(), (TimeCheck.Pong) message);
    }
  }

  void tick(long now) {
    if (now >= pingAt) {
      pingAt = now + 2 * limits.heartbeatMillis();
      links.forEach(
          (link, range) -> link.send(range, new TimeCheck.Ping(now, clocks.wallMillis())));
      long forgetBefore = now - limits.healing().tombstoneLifetime().toMillis();
      absentSince
          .entrySet()
          .removeIf(each -> !hosts.contains(each.getKey()) && each.getValue() < forgetBefore);
    }
  }

  private boolean isLinked(NodeId node) {
    return links.keySet().stream().anyMatch(link -> link.peer().equals(node));
  }
}
