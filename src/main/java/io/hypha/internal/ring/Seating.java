package io.hypha.internal.ring;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Gives each seat of each range to the most wanted node that is below its quota. Seat 0 is the
 * owner's.
 *
 * <p>Near the end, every node with room may be barred from a range by its zone or by already
 * holding it. A full node then takes the seat and passes one of its others on, along the shortest
 * chain that ends at a node with room. The sets that {@link Zones} allows form a matroid, so this
 * is matroid partitioning: such a chain always exists, and its moves do not conflict.
 */
final class Seating {
  private static final int EMPTY = -1;

  /** A node takes a seat, whose holder, if it has one, makes the move {@code then}. */
  private record Move(int node, int range, int seat, @Nullable Move then) {}

  private final int[][] preferences;
  private final Zones zones;
  private final int[][] seats;

  private Seating(int[][] preferences, Zones zones) {
    this.preferences = preferences;
    this.zones = zones;
    seats = new int[preferences.length][zones.copies()];
    for (int[] range : seats) {
      Arrays.fill(range, EMPTY);
    }
  }

  /** The nodes of each range, its owner first. Every quota is met exactly. */
  static int[][] of(int[][] preferences, Quotas quotas, Zones zones) {
    Seating seating = new Seating(preferences, zones);
    seating.fill(0, quotas.owned().clone());
    int[] room = new int[quotas.held().length];
    Arrays.setAll(room, node -> quotas.held()[node] - quotas.owned()[node]);
    for (int seat = 1; seat < zones.copies(); seat++) {
      seating.fill(seat, room);
    }
    return seating.seats;
  }

  private void fill(int seat, int[] room) {
    for (int range = 0; range < seats.length; range++) {
      Move first = shortestChain(range, seat, room);
      room[first.node()]--;
      for (Move move = first; move != null; move = move.then()) {
        seats[move.range()][move.seat()] = move.node();
      }
    }
  }

  private Move shortestChain(int range, int seat, int[] room) {
    Search search = new Search(room);
    Move found = search.offer(range, seat, null);
    while (found == null) {
      found = search.relieve(search.full.remove());
    }
    return found;
  }

  /** A breadth-first search over nodes. Its methods return a move by a node with room, if any. */
  private final class Search {
    private final int[] room;
    private final boolean[] reached;
    private final Queue<Move> full = new ArrayDeque<>();

    Search(int[] room) {
      this.room = room;
      reached = new boolean[room.length];
    }

    /** Offers each seat that a full node holds, bar those of an owner, to the other nodes. */
    @Nullable Move relieve(Move wanted) {
      for (int range = 0; range < seats.length; range++) {
        for (int seat = 1; seat < zones.copies(); seat++) {
          Move found = seats[range][seat] == wanted.node() ? offer(range, seat, wanted) : null;
          if (found != null) {
            return found;
          }
        }
      }
      return null;
    }

    @Nullable Move offer(int range, int seat, @Nullable Move then) {
      int[] trial = seats[range].clone();
      int taken = seat + 1;
      while (taken < trial.length && trial[taken] != EMPTY) {
        taken++;
      }
      for (int node : preferences[range]) {
        trial[seat] = node;
        if (!reached[node] && zones.allow(trial, taken)) {
          Move move = new Move(node, range, seat, then);
          if (room[node] > 0) {
            return move;
          }
          reached[node] = true;
          full.add(move);
        }
      }
      return null;
    }
  }
}
