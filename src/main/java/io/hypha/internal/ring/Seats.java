package io.hypha.internal.ring;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Who holds one range, and whose word counts in it.
 *
 * @param since the epoch in which the voters or their order last changed. It is the epoch of the
 *     range's ballots, so a change to another range costs this one no takeover.
 * @param replicas as the committed ring has them
 * @param target as a rebalance wants them; the same list if none does
 * @param joint whether the target votes too. Until then its newcomers only take copies.
 * @param forced whether nodes were given up without a majority's consent
 */
public record Seats(
    long since, List<NodeId> replicas, List<NodeId> target, boolean joint, boolean forced) {
  public Seats {
    replicas = List.copyOf(replicas);
    target = List.copyOf(target);
  }

  static Seats settled(long since, List<NodeId> replicas) {
    return new Seats(since, replicas, replicas, false, false);
  }

  /** Whether the target has other nodes, and not just another order. */
  public boolean isMoving() {
    return replicas.size() != target.size() || !replicas.containsAll(target);
  }

  /** The nodes that the target adds. */
  public List<NodeId> newcomers() {
    return target.stream().filter(node -> !replicas.contains(node)).toList();
  }

  /** Every node that has a copy or is taking one: the replicas, then the newcomers. */
  public List<NodeId> holders() {
    return Stream.concat(replicas.stream(), target.stream()).distinct().toList();
  }

  /** The nodes that may own the range and that count towards a quorum, in order of rank. */
  public List<NodeId> voters() {
    return joint ? holders() : replicas;
  }

  /** A quorum has a majority of each of these. */
  public List<List<NodeId>> sides() {
    return joint ? List.of(replicas, target) : List.of(replicas);
  }

  /** Whether these nodes could have served by themselves, under a commit that no other has seen. */
  public boolean mayHaveMovedTo(Predicate<NodeId> nodes) {
    return joint && 2 * target.stream().filter(nodes).count() > target.size();
  }

  Seats aimedAt(List<NodeId> nodes, long epoch) {
    return new Seats(joint ? epoch : since, replicas, nodes, false, forced);
  }

  Seats joined(long epoch) {
    return isMoving() ? new Seats(epoch, replicas, target, true, false) : this;
  }

  Seats committed(long epoch) {
    if (isMoving() && !joint) {
      throw new IllegalStateException("a range must be joint before its move is committed");
    }
    return target.equals(replicas) ? this : settled(epoch, target);
  }
}
