package io.hypha.internal.replication.simulation;

import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Brings faults upon a cluster at random, and more of them just after a takeover. */
final class Nemesis {
  private static final long LONGEST_MILLIS = 3_000;

  private final World world;
  private final Scenario scenario;
  private final SimulatedCluster cluster;
  private final List<Consumer<NodeRun>> faults = new ArrayList<>();
  private boolean killed;
  private boolean stopped;

  Nemesis(World world, Scenario scenario, SimulatedCluster cluster) {
    this.world = world;
    this.scenario = scenario;
    this.cluster = cluster;
    List<Consumer<NodeRun>> all =
        List.of(
            this::crashWithoutMemory,
            this::crashWithMemory,
            this::pause,
            this::suspend,
            this::stopGracefully,
            this::isolate,
            this::split,
            this::cutOneWay,
            this::resetLink,
            this::congestLink,
            NodeRun::jumpClock);
    faults.add(all.get(world.random.nextInt(2)));
    all.stream().filter(fault -> world.chance(0.6)).forEach(faults::add);
    stopped = !scenario.hasFaults();
    cluster.onTakeover(
        owner -> {
          if (world.chance(0.15)) {
            world.after(world.anyScale(30) - 1, () -> strike(owner));
          }
        });
    if (!stopped) {
      scheduleNext();
    }
  }

  /** Every fault ends by itself within a few seconds of this. */
  void stop() {
    stopped = true;
    cluster.network().calm();
  }

  private void scheduleNext() {
    world.after(
        world.random.nextLong(2 * scenario.faultGapMillis()),
        () -> {
          if (!stopped) {
            strike(world.anyOf(cluster.nodes()));
            scheduleNext();
          }
        });
  }

  private void strike(NodeRun victim) {
    if (!stopped && victim.isAlive()) {
      world.anyOf(faults).accept(victim);
    }
  }

  private boolean mayWipe(NodeRun victim) {
    return cluster.nodes().stream()
            .filter(node -> scenario.moves() || cluster.chart().holders().contains(node.id))
            .filter(node -> node.equals(victim) || !node.isIntact())
            .count()
        <= scenario.mostWiped();
  }

  private void crashWithoutMemory(NodeRun victim) {
    if (!mayWipe(victim)) {
      return;
    }
    // A range must heal without it, where a majority is left and another node can take its place.
    if (scenario.moves() && scenario.sparesMajority() && !killed && world.chance(0.1)) {
      killed = true;
      cluster.kill(victim);
    } else {
      cluster.wipe(victim, anyWhile());
    }
  }

  private void stopGracefully(NodeRun victim) {
    if (mayWipe(victim)) {
      victim.leave();
      world.after(world.anyScale(500), () -> cluster.wipe(victim, anyWhile()));
    }
  }

  /** It comes back with its data and promises, but its links are gone. */
  private void crashWithMemory(NodeRun victim) {
    pause(victim);
    cluster.disconnect(victim, 5);
  }

  /** Its links stay up, so an owner wakes as the rival of its successor. */
  private void pause(NodeRun victim) {
    world.trace(() -> victim + " is frozen");
    victim.freeze();
    world.after(world.random.nextLong(LONGEST_MILLIS), victim::thaw);
  }

  /** An owner wakes with no sign that it was away, and goes on until a replica refuses it. */
  private void suspend(NodeRun victim) {
    world.trace(() -> victim + " is suspended");
    victim.suspend();
    world.after(world.random.nextLong(LONGEST_MILLIS), victim::thaw);
  }

  private void isolate(NodeRun victim) {
    partition(List.of(victim));
  }

  private void split(NodeRun victim) {
    partition(
        cluster.nodes().stream().filter(node -> node.equals(victim) || world.chance(0.4)).toList());
  }

  private void partition(List<NodeRun> side) {
    world.trace(() -> side + " are cut off");
    for (NodeRun inside : side) {
      for (NodeRun outside : cluster.nodes()) {
        if (!side.contains(outside)) {
          cluster.network().block(inside.id, outside.id);
          cluster.network().block(outside.id, inside.id);
        }
      }
    }
    healLater();
  }

  private void cutOneWay(NodeRun victim) {
    cluster.network().block(victim.id, anyNode());
    healLater();
  }

  private void resetLink(NodeRun victim) {
    cluster.network().reset(victim.id, anyNode(), anyWhile());
  }

  private void congestLink(NodeRun victim) {
    cluster.network().congest(victim.id, anyNode(), anyWhile());
  }

  private void healLater() {
    world.after(world.random.nextLong(LONGEST_MILLIS), cluster.network()::heal);
  }

  private NodeId anyNode() {
    return world.anyOf(cluster.nodes()).id;
  }

  private long anyWhile() {
    return world.anyScale(LONGEST_MILLIS);
  }
}
