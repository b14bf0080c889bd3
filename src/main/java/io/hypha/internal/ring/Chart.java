package io.hypha.internal.ring;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * The committed ring, and how far each range is on its way to the next. Every change makes a chart
 * with a higher epoch.
 *
 * <pre>
 * settled ── aimedAt ─▶ streaming ── joined ─▶ joint ── committed ─▶ settled
 *    ▲                    │    ▲                 │
 *    └───── cancelled ────┘    └──── aimedAt ────┘
 * </pre>
 *
 * @param ringEpoch the epoch in which the replicas last changed
 * @param seats by the range's index
 */
public record Chart(long epoch, long ringEpoch, List<Seats> seats) {
  /** More epochs than the nodes that a recovery leaves out can have used unseen. */
  private static final long RECOVERY_GAP = 1_000;

  public Chart {
    seats = List.copyOf(seats);
  }

  public static Chart of(Ring ring) {
    long epoch = ring.epoch();
    return new Chart(
        epoch, epoch, ring.replicas().stream().map(nodes -> Seats.settled(epoch, nodes)).toList());
  }

  public int rangeCount() {
    return seats.size();
  }

  public Seats seatsOf(RangeId range) {
    return seats.get(range.index());
  }

  public Ring ring() {
    return new Ring(ringEpoch, seats.stream().map(Seats::replicas).toList());
  }

  /** Every node that has a copy of some range, or is taking one. */
  public Set<NodeId> holders() {
    Set<NodeId> holders = new TreeSet<>();
    for (Seats each : seats) {
      holders.addAll(each.replicas());
      holders.addAll(each.target());
    }
    return holders;
  }

  public boolean isSettled() {
    return seats.stream().allMatch(each -> each.target().equals(each.replicas()));
  }

  public boolean isJoint() {
    return seats.stream().anyMatch(Seats::joint);
  }

  /** Has the target's newcomers take copies, while only the ring's replicas vote. */
  public Chart aimedAt(List<List<NodeId>> target) {
    long next = epoch + 1;
    return change(next, ringEpoch, (index, each) -> each.aimedAt(target.get(index), next));
  }

  /** Safe at any step before the commit, as every quorum so far had a majority of the ring's. */
  public Chart cancelled() {
    return aimedAt(ring().replicas());
  }

  /** Has each moving range need a majority of its old replicas and a majority of its new. */
  public Chart joined() {
    long next = epoch + 1;
    return change(next, ringEpoch, (index, each) -> each.joined(next));
  }

  /** Makes the target the ring. Safe once each moving range has served under its joint epoch. */
  public Chart committed() {
    long next = epoch + 1;
    return change(next, next, (index, each) -> each.committed(next));
  }

  /** Gives some ranges other replicas at once, though acknowledged writes may be lost with it. */
  public Chart forced(Map<RangeId, List<NodeId>> survivors) {
    long next = epoch + 1;
    return change(
        next,
        next,
        (index, each) -> {
          List<NodeId> nodes = survivors.get(new RangeId(index));
          return nodes == null ? each : new Seats(next, nodes, nodes, false, true);
        });
  }

  /** The same seats, in an epoch above any that the nodes which are given up may know. */
  public Chart renewed(Predicate<NodeId> givenUp) {
    long next = epoch + RECOVERY_GAP;
    return change(
        next,
        next,
        (index, each) ->
            new Seats(
                next, each.replicas(), each.target(), each.joint(), each.mayHaveMovedTo(givenUp)));
  }

  private Chart change(long next, long nextRingEpoch, BiFunction<Integer, Seats, Seats> change) {
    return new Chart(
        next,
        nextRingEpoch,
        IntStream.range(0, seats.size()).mapToObj(i -> change.apply(i, seats.get(i))).toList());
  }
}
