package io.hypha.internal.ring;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Chooses which follower of each range comes second, and so stands in first. It evens out both how
 * often a node is second and how one owner's ranges fall to the others, so that no single node
 * inherits the load of one that fails.
 *
 * <p>A new order costs a range a hand-over. So the evening out is done in the ranges that change
 * anyway, and another is reordered only if its stand-in would inherit well over its due.
 */
final class StandIns {
  /** How many times its due a node may inherit from one owner, beside {@link #SLACK} ranges. */
  private static final double TOLERANCE = 1.25;

  private static final int SLACK = 2;

  private final int followersPerRange;
  private final int[] follows;
  private final int[] seconds;
  private final int[][] secondsByOwner;
  private final double[][] dueByOwner;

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
    dueByOwner = dues(seats, follows);
  }

  /** Reorders each range's followers in place. */
  static void spread(int[][] seats, int[][] before, int nodes) {
    if (seats[0].length < 3) {
      return;
    }
    StandIns standIns = new StandIns(seats, nodes);
    List<int[]> changing =
        IntStream.range(0, seats.length)
            .filter(range -> !Arrays.equals(seats[range], before[range]))
            .mapToObj(range -> seats[range])
            .toList();
    repeat(changing, standIns::even);
    repeat(changing, standIns::relieve);
    repeat(List.of(seats), standIns::relieve);
  }

  /** Each swap lowers a sum of squares of the counts, so this ends. */
  private static void repeat(List<int[]> ranges, Predicate<int[]> swap) {
    boolean swapped = true;
    while (swapped) {
      swapped = false;
      for (int[] range : ranges) {
        swapped |= swap.test(range);
      }
    }
  }

  /** Shares each owner's ranges among the nodes that follow it, by how much they follow in all. */
  private static double[][] dues(int[][] seats, int[] follows) {
    int[] owned = new int[follows.length];
    int[][] claims = new int[follows.length][follows.length];
    for (int[] range : seats) {
      owned[range[0]]++;
      Arrays.stream(range).skip(1).forEach(node -> claims[range[0]][node] = follows[node]);
    }
    double[][] dues = new double[follows.length][];
    for (int owner = 0; owner < dues.length; owner++) {
      double each = (double) owned[owner] / Math.max(1, Arrays.stream(claims[owner]).sum());
      dues[owner] = Arrays.stream(claims[owner]).mapToDouble(claim -> claim * each).toArray();
    }
    return dues;
  }

  private boolean even(int[] range) {
    return promote(range, node -> burden(range[0], node));
  }

  private boolean relieve(int[] range) {
    int[] inherited = secondsByOwner[range[0]];
    double[] due = dueByOwner[range[0]];
    return inherited[range[1]] > TOLERANCE * due[range[1]] + SLACK
        && promote(range, node -> inherited[node] - due[node]);
  }

  /** Puts the follower that bears least second, and says whether that is a change. */
  private boolean promote(int[] range, IntToDoubleFunction borne) {
    count(range, -1);
    int best = 1;
    for (int seat = 2; seat < range.length; seat++) {
      if (borne.applyAsDouble(range[seat]) < borne.applyAsDouble(range[best])) {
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
