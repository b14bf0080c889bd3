package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance.Amount;
import io.hypha.internal.replication.Holding;
import io.hypha.internal.replication.Holding.State;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Seats;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The reports of the nodes that answered, read against a chart. Each was true at some recent
 * moment, and no two at the same one.
 */
public final class Inventory {
  /** So that ranges without keys count for something in a percentage. */
  private static final long BYTES_PER_COPY = 1_024;

  private final Charter charter;
  private final Map<NodeId, Report> reports = new TreeMap<>();
  private final List<Map<NodeId, Holding>> byRange;

  public Inventory(Charter charter, Collection<Report> answers) {
    this.charter = charter;
    byRange =
        Stream.<Map<NodeId, Holding>>generate(HashMap::new)
            .limit(charter.chart().rangeCount())
            .toList();
    answers.forEach(report -> reports.put(report.node().id(), report));
    reports.forEach(
        (node, report) ->
            report.holdings().forEach(each -> byRange.get(each.range()).put(node, each)));
  }

  Charter charter() {
    return charter;
  }

  /** The same reports under a later charter, unless that changes more than the buckets. */
  Optional<Inventory> under(Charter later) {
    boolean alike =
        later.generation().equals(charter.generation())
            && later.chart().epoch() == charter.chart().epoch()
            && later.hosts().equals(charter.hosts())
            && later.departures().equals(charter.departures())
            && later.rebalances().equals(charter.rebalances());
    return alike ? Optional.of(new Inventory(later, reports.values())) : Optional.empty();
  }

  /** The runs that answered, by id. */
  List<NodeInfo> present() {
    return reports.values().stream().map(Report::node).toList();
  }

  List<Report> reports() {
    return List.copyOf(reports.values());
  }

  boolean isPresent(NodeId node) {
    return reports.containsKey(node);
  }

  boolean hasIntactMajority(int range) {
    return isMajority(seats(range).replicas(), node -> has(node, range, State.INTACT));
  }

  /** Whether the range could get to these replicas with the nodes that answered. */
  boolean canMove(int range, List<NodeId> target) {
    List<NodeId> replicas = seats(range).replicas();
    return hasIntactMajority(range)
        && isMajority(target, this::isPresent)
        && target.stream().allMatch(node -> isPresent(node) || replicas.contains(node));
  }

  boolean isAnyMoveBlocked() {
    return moving().anyMatch(range -> !canMove(range, seats(range).target()));
  }

  /**
   * Whether each newcomer has its copy and keeps up, and a majority of each target, so that a joint
   * quorum need not wait.
   */
  boolean isStreamed() {
    return ranges()
        .filter(range -> !seats(range).target().equals(seats(range).replicas()))
        .allMatch(
            range ->
                isServed(range)
                    && allNewcomers(range, holding -> true)
                    && isMajority(
                        seats(range).target(), node -> has(node, range, State.FOLLOWING)));
  }

  /**
   * Whether each moving range has been served under its joint epoch. A majority of the old replicas
   * has then shut out the epoch before, and a majority of the new has all that was acknowledged.
   */
  boolean isJoined() {
    return moving()
        .allMatch(
            range ->
                isServed(range)
                    && allNewcomers(range, holding -> holding.epoch() == seats(range).since()));
  }

  /** Whether the nodes that answered have dropped the copies that the chart takes from them. */
  boolean isCleared() {
    return ranges()
        .allMatch(range -> seats(range).holders().containsAll(byRange.get(range).keySet()));
  }

  /** What the newcomers have pulled, and how many of their copies are whole. */
  Amount moved() {
    return sumOfMoves((range, copy) -> pulled(copy));
  }

  /**
   * What the nodes of the moving ranges' targets have pulled, for any range. One that has restarted
   * takes its old ranges first, and a move that waits for those has not stalled.
   */
  Amount pulledByTargets() {
    return moving()
        .boxed()
        .flatMap(range -> seats(range).target().stream())
        .distinct()
        .flatMap(node -> Stream.ofNullable(reports.get(node)))
        .flatMap(report -> report.holdings().stream())
        .map(Inventory::pulled)
        .reduce(Amount.NONE, Amount::plus);
  }

  /** What the newcomers will have pulled in the end, if no more is written. */
  Amount toMove() {
    return sumOfMoves(
        (range, copy) -> {
          Holding source = isWhole(copy) ? empty(range) : best(range);
          return new Amount(
              1,
              Math.max(copy.keysReceived(), source.keys()),
              Math.max(copy.bytesReceived(), source.bytes()));
        });
  }

  static double fraction(Amount part, Amount whole) {
    return whole.copies() == 0 ? 0 : (double) weight(part) / (double) weight(whole);
  }

  Health health() {
    Set<NodeId> ringNodes = new HashSet<>();
    charter.chart().seats().forEach(seats -> ringNodes.addAll(seats.replicas()));
    int target = Math.min(charter.layout().replicas(), ringNodes.size());
    IntPredicate under = range -> currentCopies(range) < target || isAnyParting(range);
    IntPredicate critical = range -> !hasIntactMajority(range);
    return new Health(
        keysIn(range -> true),
        keysIn(under),
        keysIn(
            range ->
                byRange.get(range).values().stream().filter(Inventory::isWhole).count() > target),
        target,
        (int) ranges().filter(under.and(critical.negate())).count(),
        (int) ranges().filter(critical).count(),
        reports.values().stream().map(Inventory::share).toList());
  }

  /** The hosts that did not answer. */
  List<NodeId> missing() {
    return charter.hosts().stream().map(NodeInfo::id).filter(node -> !isPresent(node)).toList();
  }

  /** What is at stake in the ranges of these nodes, if they never return. */
  Loss lossOf(List<NodeId> gone) {
    int weakened = 0;
    int emptied = 0;
    for (int index = 0; index < byRange.size(); index++) {
      int range = index;
      List<NodeId> replicas = seats(range).replicas();
      if (hasIntactMajority(range) || Collections.disjoint(replicas, gone)) {
        weakened += seats(range).mayHaveMovedTo(gone::contains) ? 1 : 0;
      } else if (replicas.stream()
          .allMatch(n -> gone.contains(n) || (isPresent(n) && !has(n, range, State.INTACT)))) {
        emptied++;
      } else {
        weakened++;
      }
    }
    return new Loss(gone, List.copyOf(reports.keySet()), weakened, emptied);
  }

  /** Between two owners nobody follows, and that alone is no lack of copies. */
  private long currentCopies(int range) {
    State least = best(range).state() == State.SERVING ? State.FOLLOWING : State.INTACT;
    return seats(range).replicas().stream()
        .filter(node -> has(node, range, least) && !holding(node, range).repairing())
        .count();
  }

  /** Such a node may have writes that no replica has. */
  private boolean isAnyParting(int range) {
    return byRange.get(range).values().stream().anyMatch(each -> each.state() == State.PARTING);
  }

  private boolean isServed(int range) {
    return byRange.get(range).values().stream()
        .anyMatch(each -> each.state() == State.SERVING && each.epoch() == seats(range).since());
  }

  private boolean allNewcomers(int range, Predicate<Holding> test) {
    for (NodeId node : seats(range).newcomers()) {
      Report report = reports.get(node);
      Holding copy = holding(node, range);
      if (report == null
          || report.epoch() != charter.chart().epoch()
          || !copy.state().isAtLeast(State.FOLLOWING)
          || !test.test(copy)) {
        return false;
      }
    }
    return true;
  }

  private Amount sumOfMoves(BiFunction<Integer, Holding, Amount> amount) {
    return moving()
        .boxed()
        .flatMap(
            range ->
                seats(range).newcomers().stream()
                    .map(node -> amount.apply(range, holding(node, range))))
        .reduce(Amount.NONE, Amount::plus);
  }

  private long keysIn(IntPredicate which) {
    return ranges().filter(which).mapToLong(range -> best(range).keys()).sum();
  }

  private Holding best(int range) {
    return byRange.get(range).values().stream()
        .max(Comparator.comparing(Holding::state).thenComparingLong(Holding::keys))
        .orElseGet(() -> empty(range));
  }

  private boolean has(NodeId node, int range, State least) {
    return holding(node, range).state().isAtLeast(least);
  }

  private Holding holding(NodeId node, int range) {
    return byRange.get(range).getOrDefault(node, empty(range));
  }

  private Seats seats(int range) {
    return charter.chart().seats().get(range);
  }

  private IntStream ranges() {
    return IntStream.range(0, byRange.size());
  }

  private IntStream moving() {
    return ranges().filter(range -> seats(range).isMoving());
  }

  private static Holding empty(int range) {
    return Holding.blank(range, State.EMPTY);
  }

  private static Amount pulled(Holding copy) {
    return new Amount(isWhole(copy) ? 1 : 0, copy.keysReceived(), copy.bytesReceived());
  }

  private static boolean isWhole(Holding copy) {
    return copy.state().isAtLeast(State.INTACT);
  }

  private static boolean isMajority(List<NodeId> nodes, Predicate<NodeId> test) {
    return 2 * nodes.stream().filter(test).count() > nodes.size();
  }

  private static long weight(Amount amount) {
    return amount.bytes() + amount.copies() * BYTES_PER_COPY;
  }

  private static Health.Share share(Report report) {
    List<Holding> held = report.holdings();
    return new Health.Share(
        report.node().id(),
        held.size(),
        (int) held.stream().filter(each -> each.state() == State.SERVING).count(),
        held.stream().mapToLong(Holding::keys).sum(),
        held.stream().mapToLong(Holding::bytes).sum(),
        report.vitals());
  }
}
