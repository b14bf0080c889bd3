package io.hypha.internal.cluster;

import java.util.Comparator;
import java.util.List;

/**
 * One life of the control log. The founders begin the first, and each recovery begins another.
 *
 * @param firstVoters the runs that it began with, by id
 */
public record Generation(long number, List<NodeInfo> firstVoters)
    implements Comparable<Generation> {
  public static final int MOST_VOTERS = 5;

  /** Two nodes may begin a recovery at once, so the number alone does not tell which is later. */
  private static final Comparator<Generation> ORDER =
      Comparator.comparingLong(Generation::number)
          .thenComparing(generation -> generation.firstVoters().get(0).id())
          .thenComparingLong(generation -> generation.firstVoters().get(0).incarnation());

  /** The same in the order of generations, and shorter to send: it names only one voter. */
  public Generation brief() {
    return new Generation(number, List.of(firstVoters.get(0)));
  }

  @Override
  public int compareTo(Generation other) {
    return ORDER.compare(this, other);
  }
}
