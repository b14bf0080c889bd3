package io.hypha.internal.replication.simulation;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.rebalance.Inventory;
import io.hypha.internal.rebalance.OperatorException;
import io.hypha.internal.rebalance.Order;
import io.hypha.internal.rebalance.Planner;
import io.hypha.internal.rebalance.Presence;
import io.hypha.internal.rebalance.Rebalancer;
import io.hypha.internal.rebalance.Report;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Placement;
import io.hypha.internal.ring.Ring;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Runs the real rebalancer over a stand-in for the control log: a register that any node may amend,
 * whose leader changes at random. Reports come late or never, and charters spread from node to
 * node, so that some nodes lag by several and skip others. Until it is calmed, every ring that is
 * committed is followed by a random new one.
 */
final class Control {
  private final World world;
  private final Scenario scenario;
  private final SimulatedCluster cluster;
  private final Map<NodeRun, Mind> minds = new HashMap<>();
  private Charter committed;
  private int leader;
  private boolean calm;
  private boolean halted;
  private int rings;

  private record Mind(Presence presence, Rebalancer rebalancer) {}

  Control(World world, Scenario scenario, SimulatedCluster cluster, Charter first) {
    this.world = world;
    this.scenario = scenario;
    this.cluster = cluster;
    committed = first;
    if (scenario.moves()) {
      world.after(world.random.nextInt(500), this::turn);
    }
  }

  Charter committed() {
    return committed;
  }

  /** How many rings have been committed since the first. */
  int rings() {
    return rings;
  }

  /** From now on a range moves only if it has to. */
  void calm() {
    calm = true;
  }

  /** As when the control log loses its majority, at whatever step a rebalance has reached. */
  void halt(boolean halt) {
    halted = halt;
  }

  private void turn() {
    if ((!calm && world.chance(0.03)) || !cluster.nodes().get(leader).isRunning()) {
      mindOf(cluster.nodes().get(leader)).rebalancer().standDown();
      leader = world.random.nextInt(scenario.nodes());
    }
    NodeRun leading = cluster.nodes().get(leader);
    long lasts = 1 + world.anyScale(120);
    Charter base = committed;
    leading.after(0, () -> leading.learn(base));
    if (leading.isRunning() && !halted) {
      List<Report> reports = new ArrayList<>();
      for (NodeRun node : cluster.nodes()) {
        if (cluster.network().isOpen(leading, node)) {
          node.after(world.random.nextLong(lasts), () -> reports.add(node.report()));
        }
      }
      leading.after(lasts, () -> decide(leading, new Inventory(base, reports), base));
    }
    world.after(lasts + 1, this::turn);
  }

  private void decide(NodeRun leading, Inventory inventory, Charter base) {
    Mind mind = mindOf(leading);
    List<Member> members =
        cluster.nodes().stream()
            .filter(node -> node.isRunning() && cluster.network().isOpen(leading, node))
            .map(node -> new Member(node.info, Member.State.ALIVE))
            .toList();
    mind.presence().update(base, members, leading.elapsedMillis());
    Optional<Charter> next = mind.rebalancer().next(inventory);
    boolean cancelled =
        base.lastRebalance().filter(r -> r.state() == Rebalance.State.CANCELLED).isPresent();
    if (cancelled || (!calm && world.chance(0.02))) {
      try {
        next =
            Optional.of(
                mind.rebalancer()
                    .obey(cancelled ? new Order.Start() : new Order.Cancel(), inventory));
      } catch (OperatorException nothingToCancel) {
        return;
      }
    }
    if (next.isPresent() && base.equals(committed) && !halted) {
      commit(leading, next.get());
    }
  }

  void commit(NodeRun leading, Charter next) {
    rings += next.chart().ringEpoch() == committed.chart().ringEpoch() ? 0 : 1;
    committed = next;
    world.trace(() -> leading + " commits " + next.chart() + " " + next.lastRebalance());
    leading.learn(next);
    for (NodeRun node : cluster.nodes()) {
      if (cluster.network().isOpen(leading, node) && (!scenario.hasFaults() || world.chance(0.8))) {
        node.after(world.anyScale(50), () -> node.learn(next));
      }
    }
  }

  private Mind mindOf(NodeRun node) {
    return minds.computeIfAbsent(
        node,
        run -> {
          Presence presence = new Presence();
          Planner planner = new Planner(scenario.policy(), presence, this::place);
          return new Mind(presence, new Rebalancer(scenario.policy(), presence, planner, run));
        });
  }

  private List<List<NodeId>> place(Layout layout, Ring ring, List<Placement.Host> hosts) {
    List<List<NodeId>> target = new ArrayList<>();
    for (List<NodeId> replicas : ring.replicas()) {
      List<NodeId> nodes = new ArrayList<>(hosts.stream().map(Placement.Host::id).toList());
      Collections.shuffle(nodes, world.random);
      int count = scenario.fewest() + world.random.nextInt(scenario.most() - scenario.fewest() + 1);
      if (calm) {
        nodes.sort(
            Comparator.comparing(
                node -> replicas.contains(node) ? replicas.indexOf(node) : replicas.size()));
        count = Math.max(scenario.fewest(), replicas.size());
      }
      target.add(List.copyOf(nodes.subList(0, Math.min(count, nodes.size()))));
    }
    return target;
  }
}
