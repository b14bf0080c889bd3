package io.hypha.internal.ring;

/**
 * Chooses which follower of each range comes second, and so stands in first. It evens out both how
 * often a node is second and how one owner's ranges fall to the others, so that no single node
 * inherits the load of one that fails.
 */
final class StandIns {
  private final int followersPerRange;
  private final int[] follows;
  private final int[] seconds;
  private final int[][] secondsByOwner;

  private StandIns(int[][] seats, int nodes) {
    followersPerRange = seats[0].length - 1;
    follows = new int[nodes];
    seconds = new int[nodes];
    secondsByOwner = new int[nodes][nodes];
    for (int[] range : seats) {
      count(range, 1);
      for (int seat = 1; seat < range.length; seat++) {
        follows[range[seat]]++;
      }
    }
  }

  /** Reorders each range's followers in place. */
  static void spread(int[][] seats, int nodes) {
    if (seats[0].length < 3) {
      return;
    }
    StandIns standIns = new StandIns(seats, nodes);
    // Each swap lowers a sum of squares of the counts, so this ends.
    boolean swapped = true;
    while (swapped) {
      swapped = false;
      for (int[] range : seats) {
        swapped |= standIns.improve(range);
      }
    }
  }

  private boolean improve(int[] range) {
    count(range, -1);
    int best = 1;
    for (int seat = 2; seat < range.length; seat++) {
      if (burden(range[0], range[seat]) < burden(range[0], range[best])) {
        best = seat;
      }
    }
    int chosen = range[best];
    range[best] = range[1];
    range[1] = chosen;
    count(range, 1);
    return best != 1;
  }

  /** A node's due is to be second in an equal part of the ranges that it follows. */
  private int burden(int owner, int node) {
    return (secondsByOwner[owner][node] + seconds[node]) * followersPerRange - follows[node];
  }

  private void count(int[] range, int change) {
    seconds[range[1]] += change;
    secondsByOwner[range[0]][range[1]] += change;
  }
}
