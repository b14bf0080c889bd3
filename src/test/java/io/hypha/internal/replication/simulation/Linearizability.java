package io.hypha.internal.replication.simulation;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Searches for an order of one key's requests that a single copy could have served, with each
 * request taking effect between its call and its answer. A request in doubt may take effect at any
 * later time, or never.
 *
 * <p>Two short cuts keep the search small. A request that can run and change nothing is placed at
 * once, and requests in doubt are placed only just before one whose answer needs them. Neither can
 * let a bad history pass, since the search succeeds only by finding a whole order.
 */
final class Linearizability<S> {
  /**
   * One request.
   *
   * @param answeredAt {@link #IN_DOUBT} if it need not take effect
   * @param kind equal for requests in doubt that have the same effect
   * @param effect the states that it may leave, given what it returned; none if it cannot run here
   */
  record Step<S>(long calledAt, long answeredAt, Object kind, Function<S, List<S>> effect) {
    static final long IN_DOUBT = Long.MAX_VALUE;
  }

  private record Point<S>(BitSet taken, S state) {}

  /** A state, and the steps in doubt that were spent to reach it. */
  private record Detour<S>(S state, BitSet spent) {}

  /** A search that needs more gives up, and the history counts as bad. */
  private static final int MAX_VISITS = 20_000;

  private final List<Step<S>> certain;
  private final List<Step<S>> doubtful;
  private final Map<Point<S>, List<BitSet>> tried = new HashMap<>();
  private int visits;

  private Linearizability(List<Step<S>> steps) {
    // The order of the answers is the likeliest, so it is tried first.
    List<Step<S>> sorted =
        steps.stream()
            .sorted(
                Comparator.<Step<S>>comparingLong(Step::answeredAt)
                    .thenComparingLong(Step::calledAt))
            .toList();
    certain = sorted.stream().filter(step -> step.answeredAt() != Step.IN_DOUBT).toList();
    doubtful = sorted.stream().filter(step -> step.answeredAt() == Step.IN_DOUBT).toList();
  }

  static <S> boolean holds(S initial, List<Step<S>> steps) {
    return new Linearizability<>(steps).search(new BitSet(), new BitSet(), initial);
  }

  private boolean search(BitSet taken, BitSet spent, S state) {
    if (taken.cardinality() == certain.size()) {
      return true;
    }
    if (!isNew(tried, new Point<>(taken, state), spent)) {
      return false;
    }
    if (++visits > MAX_VISITS) {
      return false;
    }
    long firstAnswer = certain.get(taken.nextClearBit(0)).answeredAt();
    int[] ready = candidates(certain, taken, firstAnswer);
    for (int i : ready) {
      if (certain.get(i).effect().apply(state).contains(state)) {
        return search(with(taken, i), spent, state);
      }
    }
    List<Integer> blocked = new ArrayList<>();
    for (int i : ready) {
      if (certain.get(i).effect().apply(state).isEmpty()) {
        blocked.add(i);
      } else if (searchAfter(i, taken, spent, state)) {
        return true;
      }
    }
    for (Detour<S> detour : detours(state, spent, firstAnswer)) {
      if (blocked.stream().anyMatch(i -> searchAfter(i, taken, detour.spent(), detour.state()))) {
        return true;
      }
    }
    return false;
  }

  private boolean searchAfter(int step, BitSet taken, BitSet spent, S state) {
    return certain.get(step).effect().apply(state).stream()
        .anyMatch(next -> search(with(taken, step), spent, next));
  }

  /** Where steps in doubt can lead from a state, by the shortest ways first. */
  private List<Detour<S>> detours(S start, BitSet spent, long calledBefore) {
    Map<S, List<BitSet>> seen = new HashMap<>();
    isNew(seen, start, spent);
    List<Detour<S>> found = new ArrayList<>(List.of(new Detour<>(start, spent)));
    for (int at = 0; at < found.size(); at++) {
      Detour<S> from = found.get(at);
      Set<Object> kinds = new HashSet<>();
      for (int i : candidates(doubtful, from.spent(), calledBefore)) {
        if (kinds.add(doubtful.get(i).kind())) {
          BitSet more = with(from.spent(), i);
          for (S next : doubtful.get(i).effect().apply(from.state())) {
            if (isNew(seen, next, more)) {
              found.add(new Detour<>(next, more));
            }
          }
        }
      }
    }
    return found.subList(1, found.size());
  }

  /** To reach a place again, having spent the same steps in doubt and more, opens no new way. */
  private static <P> boolean isNew(Map<P, List<BitSet>> known, P place, BitSet spent) {
    List<BitSet> earlier = known.computeIfAbsent(place, unseen -> new ArrayList<>());
    return earlier.stream().noneMatch(each -> each.stream().allMatch(spent::get))
        && earlier.add(spent);
  }

  private int[] candidates(List<Step<S>> steps, BitSet used, long calledBefore) {
    return IntStream.range(0, steps.size())
        .filter(i -> !used.get(i) && steps.get(i).calledAt() < calledBefore)
        .toArray();
  }

  private static BitSet with(BitSet set, int index) {
    BitSet copy = (BitSet) set.clone();
    copy.set(index);
    return copy;
  }
}
