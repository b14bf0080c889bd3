package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.control.Beacon.Seating;
import io.hypha.internal.control.Beacon.Stance;
import io.hypha.internal.ring.NodeId;
import io.microraft.report.RaftGroupMembers;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A leader's choice of its next change to the group, made afresh from what it sees. Raft allows one
 * change at a time. Members that are gone go first, because each counts against the majority.
 */
final class Succession {
  enum Move {
    ADD,
    PROMOTE,
    REMOVE,
    HAND_OVER
  }

  record Step(Move move, Identity member) {}

  /**
   * A member as its leader sees it.
   *
   * @param index how much of the log it is known to have; 0 until it has accepted this leader
   */
  record Progress(long index, long silentMillis) {}

  /** Membership calls a node dead before it has joined, too, so its word alone is not enough. */
  private static final long DEAD_MILLIS = 3_000;

  /** After this long a silent voter yields to any other node, and a silent learner is dropped. */
  private static final long ABSENT_MILLIS = 5_000;

  private final Identity leader;
  private final Roll roll;
  private final Charter charter;
  private final Peers peers;
  private final Function<Identity, Progress> progress;
  private final Set<NodeId> hosts;
  private final List<Identity> wanted;

  /** The roll is committed and no change is under way. The peers include the leader itself. */
  Succession(
      Identity leader,
      Roll roll,
      Charter charter,
      Peers peers,
      Function<Identity, Progress> progress) {
    this.leader = leader;
    this.roll = roll;
    this.charter = charter;
    this.peers = peers;
    this.progress = progress;
    hosts = charter.hosts().stream().map(NodeInfo::id).collect(Collectors.toSet());
    wanted = choose();
  }

  Optional<Step> next() {
    return first(Move.REMOVE, roll.members(), this::isGone)
        .or(() -> first(Move.REMOVE, roll.learners(), learner -> !wanted.contains(learner)))
        .or(this::promote)
        .or(this::retire)
        .or(this::add);
  }

  Seating seating() {
    boolean full = roll.voters().size() == Generation.MOST_VOTERS;
    if (next().isPresent() || !roll.voters().containsAll(wanted) || (!full && awaitsBeacon())) {
      return Seating.CHANGING;
    }
    return full && roll.voters().stream().allMatch(this::answers) ? Seating.WHOLE : Seating.SETTLED;
  }

  /** The best voters to have. Among equals a sitting one stays, so the choice is stable. */
  private List<Identity> choose() {
    Stream<Identity> sitting =
        roll.members().stream()
            .filter(member -> !isGone(member))
            .filter(member -> roll.voters().contains(member) || !isAbsent(member));
    Stream<Identity> outside =
        peers.recent().stream()
            .filter(beacon -> beacon.belongsTo(charter.generation()) && beacon.floor().isEmpty())
            .map(Beacon::identity)
            .filter(identity -> !roll.hasNode(identity.node()));
    List<Identity> pool =
        new ArrayList<>(Stream.concat(sitting, outside).filter(each -> !isLeaving(each)).toList());
    List<Identity> chosen = new ArrayList<>();
    Comparator<Identity> preference =
        Comparator.comparing(this::isAbsent)
            .thenComparing(each -> departureOf(each).isPresent())
            .thenComparing(each -> !hosts.contains(each.node()))
            .thenComparingLong(
                each -> chosen.stream().filter(other -> sameZone(each, other)).count())
            .thenComparing(each -> !each.equals(leader))
            .thenComparing(each -> !roll.voters().contains(each))
            .thenComparing(each -> !roll.has(each))
            .thenComparing(Identity::node);
    while (chosen.size() < Generation.MOST_VOTERS && !pool.isEmpty()) {
      Identity best = Collections.min(pool, preference);
      pool.remove(best);
      chosen.add(best);
    }
    return chosen;
  }

  private Optional<Step> add() {
    if (roll.learners().size() == RaftGroupMembers.MAX_LEARNER_COUNT) {
      return Optional.empty();
    }
    return first(Move.ADD, wanted, each -> !roll.has(each) && says(each, Stance.FRESH));
  }

  private Optional<Step> promote() {
    return roll.voters().size() < Generation.MOST_VOTERS
        ? first(Move.PROMOTE, roll.learners(), this::isReady)
        : Optional.empty();
  }

  /** Unseats a voter that is leaving, or one whose replacement is ready. */
  private Optional<Step> retire() {
    boolean replaced = roll.learners().stream().anyMatch(this::isReady);
    return roll.voters().stream()
        .filter(voter -> !wanted.contains(voter) && (replaced || isLeaving(voter)))
        .min(Comparator.comparing(this::answers).thenComparing(leader::equals))
        .flatMap(this::unseat);
  }

  private Optional<Step> unseat(Identity voter) {
    List<Identity> others = roll.voters().stream().filter(other -> !other.equals(voter)).toList();
    if (voter.equals(leader)) {
      return first(Move.HAND_OVER, wanted, each -> others.contains(each) && answers(each));
    }
    boolean majorityStays = others.stream().filter(this::answers).count() > others.size() / 2;
    // Otherwise the silent go first, while the one that is leaving can still vote for that.
    return majorityStays
        ? Optional.of(new Step(Move.REMOVE, voter))
        : first(Move.REMOVE, others, other -> silenceOf(other) > RaftPeer.TIMEOUT_MILLIS);
  }

  private boolean isGone(Identity member) {
    if (member.equals(leader)) {
      return false;
    }
    Optional<Beacon> beacon = peers.recent(member.node());
    if (beacon.isPresent()) {
      return beacon.get().belongsTo(charter.generation())
          && !beacon.get().identity().equals(member);
    }
    return silenceOf(member) > DEAD_MILLIS
        && (isLeaving(member)
            || departureOf(member).equals(Optional.of(Departure.Kind.REMOVED))
            || peers.members().stream()
                .noneMatch(m -> m.node().equals(member.run()) && m.state() != Member.State.DEAD));
  }

  /** It has the log and knows of its admission, after which it does not give up its identity. */
  private boolean isReady(Identity learner) {
    return answers(learner)
        && progress.apply(learner).index() >= roll.index()
        && peers.recent(learner.node()).filter(beacon -> beacon.roll().has(learner)).isPresent();
  }

  /** Whether a live node, which may deserve a seat, has yet to be heard. */
  private boolean awaitsBeacon() {
    return peers.members().stream()
        .filter(member -> member.state() == Member.State.ALIVE)
        .map(member -> member.node().id())
        .anyMatch(id -> !roll.hasNode(id) && peers.last(id).isEmpty());
  }

  private boolean isLeaving(Identity identity) {
    return says(identity, Stance.LEAVING)
        || charter.departures().contains(new Departure(identity.run(), Departure.Kind.LEFT));
  }

  private Optional<Departure.Kind> departureOf(Identity identity) {
    return charter.departures().stream()
        .filter(each -> each.node().id().equals(identity.node()))
        .map(Departure::kind)
        .filter(kind -> kind != Departure.Kind.LEFT)
        .findAny();
  }

  private boolean says(Identity identity, Stance stance) {
    return peers
        .last(identity.node())
        .filter(beacon -> beacon.identity().equals(identity) && beacon.stance() == stance)
        .isPresent();
  }

  private boolean answers(Identity member) {
    return progress.apply(member).index() > 0 && silenceOf(member) <= RaftPeer.TIMEOUT_MILLIS;
  }

  private boolean isAbsent(Identity identity) {
    return roll.has(identity) && silenceOf(identity) > ABSENT_MILLIS;
  }

  private long silenceOf(Identity member) {
    return progress.apply(member).silentMillis();
  }

  private static boolean sameZone(Identity one, Identity other) {
    return one.run().zone().equals(other.run().zone());
  }

  private static Optional<Step> first(Move move, List<Identity> among, Predicate<Identity> test) {
    return among.stream().filter(test).findFirst().map(member -> new Step(move, member));
  }
}
