package io.hypha.internal.cluster;

import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Decides which unreachable members to remove.
 *
 * <p>A member that is proved gone is removed at once, by anybody. One that is only silent, to this
 * node and to all that it can ask, is removed after a while, by the side that has a majority of the
 * charter's hosts; of two equal sides, by the one with the first host. Other nodes come and go, so
 * they are not counted, and nor are hosts that an operator has given up. A host counts as soon as
 * it greets, member or not: a returning node cannot join while another is unreachable, so two of
 * three that died would otherwise lock each other out.
 *
 * <p>Two sides with different charters may each count a majority. They then become two Pekko
 * clusters, which {@link Joining} merges.
 */
final class Downing {
  /** What a node knows at the end of a round. */
  record Evidence(Charter charter, Greeting own, Round round) {}

  /** Nodes act in turn, so that the two ends of one broken link do not remove each other. */
  private static final Duration TURN = Duration.ofSeconds(2);

  private static final int LAST_TURN = 5;

  private final Duration patience;
  private final Streak majority = new Streak();
  private Map<Long, Long> suspectSince = Map.of();

  Downing(Duration patience) {
    this.patience = patience;
  }

  /** The members to remove at {@code now}, in nanoseconds. */
  List<Seat> decide(Evidence evidence, long now) {
    // As a partition heals, a minority sees its peers return one by one. It must not take that
    // for a majority against the last of them.
    boolean mayRemove = majority.lasts(hasMajority(evidence), Joining.SETTLE, now);
    long wait = patience.plus(TURN.multipliedBy(turn(evidence))).toNanos();
    Witnesses witnesses = Witnesses.of(evidence.own().heard(), peers(evidence).toList());
    Map<Long, Long> suspects = new HashMap<>();
    List<Seat> removals = new ArrayList<>();
    for (Seat seat : evidence.own().seats()) {
      if (seat.suspect()) {
        long since =
            witnesses.clear(seat).alive() ? now : suspectSince.getOrDefault(seat.uid(), now);
        suspects.put(seat.uid(), since);
        if (isProvedGone(seat, evidence) || (mayRemove && now - since >= wait)) {
          removals.add(seat);
        }
      }
    }
    suspectSince = suspects;
    return removals;
  }

  /** Another actor system has its address or another run its id, or it has gone for good. */
  private static boolean isProvedGone(Seat seat, Evidence evidence) {
    Greeting occupant = evidence.round().answers().get(seat.node().address());
    if (occupant != null) {
      return occupant.seat() != seat.uid();
    }
    return Roster.goneForGood(evidence.charter()).anyMatch(seat.node()::equals)
        || Stream.concat(Stream.of(evidence.own()), peers(evidence))
            .map(Greeting::node)
            .anyMatch(run -> run.id().equals(seat.node().id()) && !run.equals(seat.node()));
  }

  private static boolean hasMajority(Evidence evidence) {
    Greeting own = evidence.own();
    Stream<Greeting> unsuspected =
        peers(evidence)
            .filter(p -> own.seats().stream().noneMatch(s -> s.uid() == p.seat() && s.suspect()));
    List<NodeId> electors = electors(evidence.charter());
    List<NodeId> side =
        Stream.concat(Stream.of(own), unsuspected)
            .map(greeting -> greeting.node().id())
            .filter(electors::contains)
            .distinct()
            .toList();
    return 2 * side.size() > electors.size()
        || (2 * side.size() == electors.size()
            && !side.isEmpty()
            && side.contains(electors.get(0)));
  }

  private static long turn(Evidence evidence) {
    return electors(evidence.charter()).stream()
        .takeWhile(id -> !id.equals(evidence.own().node().id()))
        .limit(LAST_TURN)
        .count();
  }

  private static List<NodeId> electors(Charter charter) {
    return charter.hosts().stream()
        .map(NodeInfo::id)
        .filter(id -> Roster.goneForGood(charter).noneMatch(run -> run.id().equals(id)))
        .toList();
  }

  private static Stream<Greeting> peers(Evidence evidence) {
    return evidence.round().from(evidence.charter()).stream();
  }
}
