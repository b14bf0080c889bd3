package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.link.Address;
import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.Holding;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Placement;
import io.hypha.internal.ring.Seats;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A rebalancer among nodes that do at once what a chart asks, unless a test holds them back. */
final class Stage implements Clocks {
  static final int RANGES = 16;
  static final long KEYS_PER_RANGE = 10;
  static final RebalancePolicy POLICY = policy(true, Optional.empty());

  /** Each state that a rebalance has entered, in order. */
  final List<Rebalance.State> states = new ArrayList<>();

  final Map<NodeId, NodeInfo> running = new TreeMap<>();
  Charter charter;
  boolean copiesArrive = true;
  boolean jointServes = true;

  /** A node that is pulling its old copies anew, without end. */
  String refilling = "";

  private final RebalancePolicy policy;
  private final Presence presence = new Presence();
  private Rebalancer rebalancer;
  private long now;

  Stage(RebalancePolicy policy, String... founders) {
    this.policy = policy;
    Stream.of(founders).forEach(this::start);
    charter =
        Charter.found(
            1, new Layout(RANGES, 3, Layout.Strategy.RING, 16), List.copyOf(running.values()));
    changeLeader();
    run(Duration.ofSeconds(10));
  }

  static RebalancePolicy policy(boolean automatic, Optional<Duration> acceptLossAfter) {
    Duration half = Duration.ofSeconds(30);
    return new RebalancePolicy(
        automatic, half, Duration.ofSeconds(2), half, Duration.ofMinutes(1), acceptLossAfter);
  }

  NodeInfo start(String name) {
    NodeInfo run =
        new NodeInfo(new NodeId(name), now, new Address(name + now + ".invalid", 1), "", 1);
    running.put(run.id(), run);
    return run;
  }

  NodeInfo kill(String name) {
    return running.remove(new NodeId(name));
  }

  void changeLeader() {
    rebalancer =
        new Rebalancer(policy, presence, new Planner(policy, presence, Placement::next), this);
  }

  void order(Order order) {
    commit(rebalancer.obey(order, inventory()));
  }

  void leave(String host) {
    order(
        new Order.Leave(
            charter.hosts().stream()
                .filter(run -> run.id().name().equals(host))
                .findAny()
                .orElseThrow()));
  }

  void run(Duration time) {
    for (long end = now + time.toMillis(); now < end; now += 250) {
      List<Member> members =
          running.values().stream().map(run -> new Member(run, Member.State.ALIVE)).toList();
      presence.update(charter, members, now);
      rebalancer.next(inventory()).ifPresent(this::commit);
    }
  }

  Rebalance last() {
    return charter.lastRebalance().orElseThrow();
  }

  List<String> holders() {
    return charter.chart().holders().stream().map(NodeId::name).toList();
  }

  Inventory inventory() {
    return new Inventory(charter, running.values().stream().map(this::report).toList());
  }

  private Report report(NodeInfo run) {
    List<Holding> holdings = new ArrayList<>();
    for (int range = 0; range < RANGES; range++) {
      Seats seats = charter.chart().seats().get(range);
      List<NodeId> present = seats.replicas().stream().filter(running::containsKey).toList();
      boolean newcomer = seats.newcomers().contains(run.id());
      if (run.id().name().equals(refilling) && seats.holders().contains(run.id())) {
        holdings.add(
            new Holding(range, Holding.State.EMPTY, 0, 0, 0, 0, newcomer ? 0 : now, false));
      } else if (newcomer && !copiesArrive) {
        holdings.add(Holding.blank(range, Holding.State.EMPTY));
      } else if (seats.holders().contains(run.id())) {
        Holding.State state = Holding.State.INTACT;
        if (2 * present.size() > seats.replicas().size() && (jointServes || !seats.joint())) {
          state = present.get(0).equals(run.id()) ? Holding.State.SERVING : Holding.State.FOLLOWING;
        }
        long pulled = newcomer ? KEYS_PER_RANGE : 0;
        holdings.add(
            new Holding(
                range,
                state,
                seats.since(),
                KEYS_PER_RANGE,
                100 * KEYS_PER_RANGE,
                pulled,
                100 * pulled,
                false));
      }
    }
    return new Report(run, charter.chart().epoch(), holdings);
  }

  private void commit(Charter next) {
    next.lastRebalance()
        .map(Rebalance::state)
        .filter(state -> !charter.lastRebalance().map(Rebalance::state).equals(Optional.of(state)))
        .ifPresent(states::add);
    charter = next;
  }

  @Override
  public long wallMillis() {
    return now;
  }

  @Override
  public long elapsedMillis() {
    return now;
  }
}
