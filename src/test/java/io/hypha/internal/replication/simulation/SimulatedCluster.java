package io.hypha.internal.replication.simulation;

import io.hypha.internal.replication.Census;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Ring;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** The nodes of one run, which keep dialling each other. */
final class SimulatedCluster {
  private final World world;
  private final Scenario scenario;
  private final Network network;
  private final List<NodeRun> nodes = new ArrayList<>();
  private final Set<RangeId> reportedLosses = new HashSet<>();
  private Consumer<NodeRun> onTakeover = owner -> {};
  private int takeovers;

  SimulatedCluster(World world, Scenario scenario) {
    this.world = world;
    this.scenario = scenario;
    network = new Network(world, scenario);
    for (int i = 0; i <= scenario.replicas(); i++) {
      nodes.add(new NodeRun(world, scenario, Scenario.id(i), true, this::tookOver));
    }
    dial();
  }

  Network network() {
    return network;
  }

  /** The latest run of each node. The last node holds no replica. */
  List<NodeRun> nodes() {
    return nodes;
  }

  List<NodeRun> replicas() {
    return nodes.subList(0, scenario.replicas());
  }

  boolean reportedLossIn(RangeId range) {
    return reportedLosses.contains(range);
  }

  int takeovers() {
    return takeovers;
  }

  void onTakeover(Consumer<NodeRun> listener) {
    onTakeover = listener;
  }

  /** Kills a run, and starts an empty one after a while. */
  void wipe(NodeRun node, long downMillis) {
    if (node.isAlive()) {
      world.trace(() -> node + " is killed");
      node.kill();
      disconnect(node, world.anyOf(List.of(5L, 5L, 400L)));
      world.after(
          downMillis,
          () ->
              nodes.set(
                  nodes.indexOf(node),
                  new NodeRun(world, scenario, node.id, false, this::tookOver)));
    }
  }

  void disconnect(NodeRun node, long withinMillis) {
    nodes.forEach(other -> network.reset(other.id, node.id, withinMillis));
  }

  /** Every node runs and votes, and agrees that each range is with its first replica. */
  boolean isHealed() {
    Ring ring = scenario.ring();
    for (NodeRun node : nodes) {
      Census census = node.ranges.census();
      if (!node.isRunning()
          || !node.isIntact()
          || !census.settled()
          || !census.idle()
          || census.catchingUp() > 0) {
        return false;
      }
      for (Map.Entry<RangeId, NodeId> owner : census.owners().entrySet()) {
        if (!ring.replicasOf(owner.getKey()).get(0).equals(owner.getValue())) {
          return false;
        }
      }
    }
    return true;
  }

  private void dial() {
    for (int i = 0; i < nodes.size(); i++) {
      for (int j = 0; j < i; j++) {
        if (world.chance(0.5)) {
          network.connect(nodes.get(i), nodes.get(j));
        }
      }
    }
    world.after(1 + world.random.nextInt(40), this::dial);
  }

  private void tookOver(NodeRun owner, RangeId range, boolean possibleLoss) {
    takeovers++;
    if (possibleLoss) {
      reportedLosses.add(range);
    }
    onTakeover.accept(owner);
  }
}
