package io.hypha.internal.ring;

import static java.util.stream.Collectors.groupingBy;

import io.hypha.internal.ring.Placement.Host;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;

/**
 * What a fair ring is, and how few seats must change to reach one, worked out with none of the
 * placement's code. A ring is fair if each range is spread over the zones as evenly as they allow
 * and each node has its share, rounded up or down. Owners are the case of one seat in each range.
 */
final class Fairness {
  private final int ranges;
  private final int seats;
  private final Collection<List<Host>> zones;
  private final Map<NodeId, Double> shares = new HashMap<>();
  private final int depth;

  Fairness(int ranges, int replicas, List<Host> hosts) {
    this.ranges = ranges;
    seats = Math.min(replicas, hosts.size());
    zones =
        hosts.stream().collect(groupingBy(h -> h.zone().isEmpty() ? h.id() : h.zone())).values();
    int deepest = 1;
    while (room(deepest) < seats) {
      deepest++;
    }
    depth = deepest;
    double level = solve(ranges * seats, x -> zones.stream().mapToDouble(z -> bound(z, x)).sum());
    for (List<Host> zone : zones) {
      double inZone = solve(bound(zone, level), x -> demand(zone, x));
      zone.forEach(host -> shares.put(host.id(), demand(List.of(host), inZone)));
    }
  }

  double share(NodeId node) {
    return shares.get(node);
  }

  boolean allows(List<NodeId> range) {
    return range.size() == seats
        && zones.stream().mapToInt(zone -> count(zone, range)).sum() == seats
        && zones.stream().allMatch(z -> count(z, range) >= fewest(z) && count(z, range) <= most(z));
  }

  /**
   * A lower bound by counting: the seats that must be refilled, or that nodes lack or must shed.
   */
  int atLeast(List<List<NodeId>> ring) {
    Map<NodeId, Integer> loads = loads(ring);
    int refilled = ranges * seats;
    for (List<NodeId> range : ring) {
      int kept = zones.stream().mapToInt(z -> Math.min(most(z), count(z, range))).sum();
      refilled -= Math.min(seats, kept);
    }
    int lacking = 0;
    int unkept = ranges * seats;
    for (NodeId node : shares.keySet()) {
      lacking += Math.max(0, floor(node) - loads.getOrDefault(node, 0));
      unkept -= Math.min(ceiling(node), loads.getOrDefault(node, 0));
    }
    return Math.max(refilled, Math.max(lacking, unkept));
  }

  /** The exact least, as a flow from ranges through their zones to nodes. It is slow. */
  int least(List<List<NodeId>> ring) {
    Flow flow = new Flow();
    for (int range = 0; range < ranges; range++) {
      flow.connect(Flow.SOURCE, range, seats, seats, 0);
      for (List<Host> zone : zones) {
        Object inZone = List.of(range, zone.get(0));
        flow.connect(range, inZone, fewest(zone), most(zone), 0);
        for (Host host : zone) {
          flow.connect(inZone, host.id(), 0, 1, ring.get(range).contains(host.id()) ? 0 : 1);
        }
      }
    }
    shares.keySet().forEach(node -> flow.connect(node, Flow.SINK, floor(node), ceiling(node), 0));
    return flow.leastCost();
  }

  static Map<NodeId, Integer> loads(List<List<NodeId>> ring) {
    Map<NodeId, Integer> loads = new HashMap<>();
    ring.forEach(range -> range.forEach(node -> loads.merge(node, 1, Integer::sum)));
    return loads;
  }

  private int floor(NodeId node) {
    return (int) Math.floor(share(node) + 1e-6);
  }

  private int ceiling(NodeId node) {
    return (int) Math.ceil(share(node) - 1e-6);
  }

  private int room(int perZone) {
    return zones.stream().mapToInt(zone -> Math.min(zone.size(), perZone)).sum();
  }

  private int fewest(List<Host> zone) {
    return Math.min(zone.size(), depth - 1);
  }

  private int most(List<Host> zone) {
    return Math.min(zone.size(), depth);
  }

  private static int count(List<Host> zone, List<NodeId> range) {
    int count = 0;
    for (Host host : zone) {
      count += range.contains(host.id()) ? 1 : 0;
    }
    return count;
  }

  private double demand(List<Host> hosts, double level) {
    double demand = 0;
    for (Host host : hosts) {
      demand += Math.min(ranges, level * host.weight());
    }
    return demand;
  }

  private double bound(List<Host> zone, double level) {
    return Math.max(fewest(zone) * ranges, Math.min(most(zone) * ranges, demand(zone, level)));
  }

  private static double solve(double wanted, DoubleUnaryOperator rising) {
    double below = 0;
    for (double step = 0x1p20; step > 0x1p-36; step /= 2) {
      below += rising.applyAsDouble(below + step) < wanted ? step : 0;
    }
    return below;
  }

  /** The textbook minimum-cost flow. A lower bound is an edge with a reward for filling it. */
  private static final class Flow {
    static final String SOURCE = "source";
    static final String SINK = "sink";
    private static final long REWARD = 1 << 20;

    private final Map<Object, Vertex> vertices = new HashMap<>();
    private long cost;

    private static final class Vertex {
      final List<Edge> edges = new ArrayList<>();
      long distance;
      boolean queued;
      Edge via;
    }

    private static final class Edge {
      Vertex to;
      int room;
      long cost;
      Edge back;
    }

    void connect(Object from, Object to, int fewest, int most, int each) {
      add(vertex(from), vertex(to), fewest, each - REWARD);
      add(vertex(from), vertex(to), most - fewest, each);
      cost += fewest * REWARD;
    }

    private Vertex vertex(Object name) {
      return vertices.computeIfAbsent(name, unused -> new Vertex());
    }

    private static void add(Vertex from, Vertex to, int room, long cost) {
      if (room > 0) {
        Edge edge = half(from, to, room, cost);
        edge.back = half(to, from, 0, -cost);
        edge.back.back = edge;
      }
    }

    private static Edge half(Vertex from, Vertex to, int room, long cost) {
      Edge edge = new Edge();
      edge.to = to;
      edge.room = room;
      edge.cost = cost;
      from.edges.add(edge);
      return edge;
    }

    int leastCost() {
      while (findPath()) {
        cost += vertex(SINK).distance;
        for (Edge edge = vertex(SINK).via; edge != null; edge = edge.back.to.via) {
          edge.room--;
          edge.back.room++;
        }
      }
      if (cost >= REWARD) {
        throw new AssertionError("no fair ring exists");
      }
      return (int) cost;
    }

    private boolean findPath() {
      vertices.values().forEach(vertex -> vertex.distance = Long.MAX_VALUE);
      vertex(SOURCE).distance = 0;
      List<Vertex> queue = new ArrayList<>(List.of(vertex(SOURCE)));
      for (int i = 0; i < queue.size(); i++) {
        Vertex from = queue.get(i);
        from.queued = false;
        for (Edge edge : from.edges) {
          if (edge.room > 0 && from.distance + edge.cost < edge.to.distance) {
            edge.to.distance = from.distance + edge.cost;
            edge.to.via = edge;
            if (!edge.to.queued) {
              edge.to.queued = true;
              queue.add(edge.to);
            }
          }
        }
      }
      return vertex(SINK).distance < Long.MAX_VALUE;
    }
  }
}
