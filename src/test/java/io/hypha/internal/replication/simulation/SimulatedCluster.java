package io.hypha.internal.replication.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.link.Address;
import io.hypha.internal.replication.Census;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

/** The nodes of one run, which keep dialling each other and passing charters on. */
final class SimulatedCluster implements NodeRun.Observer {
  private final World world;
  private final Scenario scenario;
  private final Network network;
  private final Control control;
  private final List<NodeRun> nodes = new ArrayList<>();
  private final Set<RangeId> reportedLosses = new HashSet<>();
  private final double gossip;
  private Consumer<NodeRun> onTakeover = owner -> {};
  private int takeovers;
  private int drops;
  private long lastKill;

  SimulatedCluster(World world, Scenario scenario) {
    this.world = world;
    this.scenario = scenario;
    network = new Network(world, scenario);
    gossip = world.anyOf(List.of(0.01, 0.2));
    List<NodeInfo> runs =
        IntStream.range(0, scenario.nodes()).mapToObj(i -> run(Scenario.id(i), 0)).toList();
    Layout layout = new Layout(scenario.ranges(), scenario.most(), Layout.Strategy.RENDEZVOUS, 1);
    Charter first =
        Charter.found(7, layout, runs.subList(0, 1))
            .amend()
            .chart(Chart.of(scenario.ring()))
            .runs(runs)
            .build();
    control = new Control(world, scenario, this, first);
    runs.forEach(run -> nodes.add(new NodeRun(world, scenario, run, first, this)));
    dial();
  }

  Scenario scenario() {
    return scenario;
  }

  Network network() {
    return network;
  }

  Control control() {
    return control;
  }

  /** The latest run of each node. */
  List<NodeRun> nodes() {
    return nodes;
  }

  List<NodeRun> living() {
    return nodes.stream().filter(NodeRun::isAlive).toList();
  }

  List<NodeRun> replicasOf(RangeId range) {
    List<NodeId> replicas = chart().seatsOf(range).replicas();
    return nodes.stream().filter(node -> replicas.contains(node.id)).toList();
  }

  boolean reportedLossIn(RangeId range) {
    return reportedLosses.contains(range);
  }

  int takeovers() {
    return takeovers;
  }

  int drops() {
    return drops;
  }

  /** The step at which a node last lost its memory; 0 if none has. */
  long lastKill() {
    return lastKill;
  }

  /** The sum over the living nodes. */
  long sum(ToLongFunction<Census.Healing> figure) {
    return living().stream().map(NodeRun::healing).mapToLong(figure).sum();
  }

  /** Whether a bucket's entries in a range are the same, to the byte, on all its replicas. */
  boolean agreesOn(RangeId range, BucketId bucket) {
    return replicasOf(range).stream()
            .map(
                node -> {
                  Set<ByteBuffer> entries = new HashSet<>();
                  node.ranges
                      .storeOf(range, bucket)
                      .scan(Store.START, entry -> entries.add(ByteBuffer.wrap(entry.packed())));
                  return entries;
                })
            .distinct()
            .count()
        == 1;
  }

  void onTakeover(Consumer<NodeRun> listener) {
    onTakeover = listener;
  }

  /** Kills a run, for good. */
  void kill(NodeRun node) {
    world.trace(() -> node + " is killed");
    node.kill();
    lastKill = world.step();
    disconnect(node, world.anyOf(List.of(5L, 5L, 400L)));
  }

  /** Kills a run, and after a while starts an empty one, with the charter of any node. */
  void wipe(NodeRun node, long downMillis) {
    if (node.isAlive()) {
      kill(node);
      world.after(
          downMillis,
          () -> {
            NodeInfo run = run(node.id, node.info.incarnation() + 1);
            Charter shown =
                living().isEmpty() ? control.committed() : world.anyOf(living()).charter();
            nodes.set(nodes.indexOf(node), new NodeRun(world, scenario, run, shown, this));
          });
    }
  }

  void disconnect(NodeRun node, long withinMillis) {
    nodes.forEach(other -> network.reset(other.id, node.id, withinMillis));
  }

  /** Every living node knows an owner of each range, and votes wherever it has a vote. */
  boolean isServing() {
    return living().stream()
        .allMatch(node -> node.isRunning() && node.isCurrent() && node.ranges.census().settled());
  }

  /** No range moves, and each is on its replicas alone, which all live and agree on its owner. */
  boolean isHealed() {
    Chart chart = chart();
    if (control.committed().running().isPresent() || !chart.isSettled() || !isServing()) {
      return false;
    }
    int copies = 0;
    for (NodeRun node : living()) {
      Census census = node.ranges.census();
      copies += census.held();
      if (!node.isIntact()
          || !census.idle()
          || census.catchingUp() > 0
          || census.healing().repairing() > 0) {
        return false;
      }
      if (node.ranges.holdings().stream()
          .anyMatch(held -> held.epoch() != chart.seats().get(held.range()).since())) {
        return false;
      }
      for (Map.Entry<RangeId, NodeId> owner : census.owners().entrySet()) {
        if (!rightfulOwner(owner.getKey()).equals(owner.getValue())) {
          return false;
        }
      }
    }
    return copies == chart.seats().stream().mapToInt(seats -> seats.replicas().size()).sum()
        && nodes.stream().allMatch(node -> node.isAlive() || !chart.holders().contains(node.id));
  }

  /** The first replica whose clock is in order, if there is one. */
  private NodeId rightfulOwner(RangeId range) {
    List<NodeId> replicas = chart().seatsOf(range).replicas();
    return replicas.stream()
        .filter(
            id ->
                living().stream()
                    .anyMatch(node -> node.id.equals(id) && !node.healing().clockSkewed()))
        .findFirst()
        .orElse(replicas.get(0));
  }

  /** Only a test that damages a copy by hand may see this. */
  @Override
  public void strayed(NodeRun holder, RangeId range) {
    assertThat(scenario.hasFaults() || scenario.moves())
        .withFailMessage("%s strayed from its owner in %s", holder, range)
        .isFalse();
  }

  @Override
  public Chart chart() {
    return control.committed().chart();
  }

  @Override
  public void tookOver(NodeRun owner, RangeId range, boolean possibleLoss) {
    takeovers++;
    if (possibleLoss) {
      reportedLosses.add(range);
    }
    onTakeover.accept(owner);
  }

  /** No copy is dropped before the ring's replicas have theirs, or had it and were wiped. */
  @Override
  public void dropped(NodeRun former, RangeId range) {
    drops++;
    if (!scenario.givesUp()) {
      assertThat(replicasOf(range))
          .as("the replicas of %s, as %s drops it", range, former)
          .doesNotContain(former)
          .allMatch(replica -> replica.hasCopy(range) || !replica.isIntact());
    }
  }

  private void dial() {
    for (int i = 0; i < nodes.size(); i++) {
      for (int j = 0; j < i; j++) {
        NodeRun a = nodes.get(i);
        NodeRun b = nodes.get(j);
        if (world.chance(0.5)) {
          network.connect(a, b);
        }
        if (world.chance(gossip) && a.isRunning() && b.isRunning() && network.isOpen(a, b)) {
          a.learn(b.charter());
          b.learn(a.charter());
        }
      }
    }
    world.after(1 + world.random.nextInt(40), this::dial);
  }

  private static NodeInfo run(NodeId id, long incarnation) {
    return new NodeInfo(id, incarnation, new Address(id.name(), 1), "", 1);
  }
}
