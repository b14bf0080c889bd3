package io.hypha.internal.cluster;

import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Placement;
import io.hypha.internal.ring.Ring;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * All that a cluster's nodes agree on. The control log commits each revision whole, and any node
 * may pass one on to any other.
 *
 * @param clusterId random; it also seeds the stores' hash
 * @param founders the runs that founded it, by id. They alone know that no write came before them.
 * @param revision rises with each commit, across generations too
 * @param hosts the last known run of each of the chart's holders, by id
 * @param buckets the buckets created at run time, each with its settings by their names
 * @param rebalances the latest few, oldest first. Only the last may be running.
 */
public record Charter(
    long clusterId,
    Layout layout,
    List<NodeInfo> founders,
    Generation generation,
    long revision,
    Chart chart,
    List<NodeInfo> hosts,
    List<Departure> departures,
    Map<String, Map<String, String>> buckets,
    List<Rebalance> rebalances) {

  /** The first charter of a cluster. The founders are in the order of their ids. */
  public static Charter found(long clusterId, Layout layout, List<NodeInfo> founders) {
    Chart chart = Chart.of(Placement.found(layout, founders.stream().map(NodeInfo::host).toList()));
    Set<NodeId> holders = chart.holders();
    return new Charter(
        clusterId,
        layout,
        founders,
        new Generation(1, founders.stream().limit(Generation.MOST_VOTERS).toList()),
        1,
        chart,
        founders.stream().filter(founder -> holders.contains(founder.id())).toList(),
        List.of(),
        Map.of(),
        List.of());
  }

  public Ring ring() {
    return chart.ring();
  }

  /** Whether this one replaces the other, which is of the same cluster. */
  public boolean supersedes(Charter other) {
    int order = generation.compareTo(other.generation);
    return order != 0 ? order > 0 : revision > other.revision;
  }

  public boolean hasHost(NodeId id) {
    return hosts.stream().anyMatch(host -> host.id().equals(id));
  }

  /** The rebalance that is running, if one is. */
  public Optional<Rebalance> running() {
    return lastRebalance().filter(Rebalance::isRunning);
  }

  public Optional<Rebalance> lastRebalance() {
    return rebalances.isEmpty()
        ? Optional.empty()
        : Optional.of(rebalances.get(rebalances.size() - 1));
  }

  /** Begins the next revision. */
  public Draft amend() {
    return new Draft(this);
  }

  /** The next revision of a charter, while it is being written. */
  public static final class Draft {
    private static final int MOST_REBALANCES = 50;

    private final Charter base;
    private Generation generation;
    private Chart chart;
    private List<NodeInfo> hosts;
    private List<Departure> departures;
    private final Map<String, Map<String, String>> buckets;
    private final List<Rebalance> rebalances;

    private Draft(Charter base) {
      this.base = base;
      generation = base.generation;
      chart = base.chart;
      hosts = base.hosts;
      departures = base.departures;
      buckets = new TreeMap<>(base.buckets);
      rebalances = new ArrayList<>(base.rebalances);
    }

    public Draft generation(Generation next) {
      generation = next;
      return this;
    }

    public Draft chart(Chart next) {
      chart = next;
      return this;
    }

    /** Notes where nodes are now. Those that the chart does not name are left out. */
    public Draft runs(Collection<NodeInfo> runs) {
      Map<NodeId, NodeInfo> byId = new TreeMap<>();
      Stream.concat(hosts.stream(), runs.stream()).forEach(run -> byId.put(run.id(), run));
      hosts = List.copyOf(byId.values());
      return this;
    }

    public Draft departures(List<Departure> next) {
      departures = List.copyOf(next);
      return this;
    }

    public Draft bucket(String name, Map<String, String> settings) {
      buckets.put(name, Map.copyOf(settings));
      return this;
    }

    /** Adds a rebalance, or replaces the one with its number. */
    public Draft rebalance(Rebalance rebalance) {
      rebalances.removeIf(each -> each.number() == rebalance.number());
      rebalances.add(rebalance);
      if (rebalances.size() > MOST_REBALANCES) {
        rebalances.remove(0);
      }
      return this;
    }

    public Charter build() {
      Set<NodeId> holders = chart.holders();
      return new Charter(
          base.clusterId,
          base.layout,
          base.founders,
          generation,
          base.revision + 1,
          chart,
          hosts.stream().filter(host -> holders.contains(host.id())).toList(),
          departures,
          Map.copyOf(buckets),
          List.copyOf(rebalances));
    }
  }
}
