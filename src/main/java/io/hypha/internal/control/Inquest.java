package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.control.RaftLetter.Position;
import io.hypha.internal.ring.NodeId;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * What one round of answers shows about a generation's Raft group.
 *
 * <p>Silence shows nothing. An identity is lost only if its node answers as somebody else, and that
 * is for good. The group is dead if it has no leader and no candidate could win with the votes of
 * all the rest. Counting the intact voters would not do: a survivor goes by the last roll in its
 * own log, and refuses a candidate whose log is behind its own.
 */
final class Inquest {
  /** One node's answer. It has a log only if it has a Raft node. */
  record Testimony(Beacon beacon, Optional<Log> log) implements Letter {}

  /** Where a Raft node's log ends, and the last roll in it. */
  record Log(Position last, Roll roll) {}

  private final Charter charter;
  private final Map<NodeId, Testimony> answers = new TreeMap<>();

  Inquest(Charter charter, List<Testimony> testimonies) {
    this.charter = charter;
    testimonies.forEach(each -> answers.put(each.beacon().run().id(), each));
  }

  List<Identity> witnesses() {
    return beacons().map(Beacon::identity).toList();
  }

  boolean heard(NodeId node) {
    return answers.containsKey(node);
  }

  /** Whether some node has a later charter than the one that this was judged by. */
  boolean isOutdated() {
    return beacons()
        .anyMatch(
            beacon ->
                beacon.belongsTo(charter.generation())
                    ? beacon.revision() > charter.revision()
                    : beacon.generation().compareTo(charter.generation()) > 0);
  }

  /** The latest generation that has begun, as far as the answers show. */
  Generation latestGeneration() {
    return beacons().map(Beacon::generation).max(Comparator.naturalOrder()).orElseThrow();
  }

  /** A number above every generation that any witness is in or is sealed for. */
  long nextNumber() {
    return 1
        + beacons()
            .mapToLong(beacon -> beacon.floor().orElse(beacon.generation()).number())
            .max()
            .orElseThrow();
  }

  /** Whether a recovery sealed some node and did not finish. Only another can free that node. */
  boolean hasStranded() {
    return beacons().anyMatch(beacon -> isStranded(beacon, charter));
  }

  static boolean isStranded(Beacon beacon, Charter charter) {
    return beacon.floor().filter(floor -> floor.compareTo(charter.generation()) > 0).isPresent();
  }

  /** The hosts and voters that did not answer, and that the charter has not written off. */
  List<NodeId> missing() {
    Stream<NodeInfo> voters = rolls().flatMap(roll -> roll.voters().stream()).map(Identity::run);
    return Stream.concat(charter.hosts().stream(), voters)
        .filter(run -> !heard(run.id()) && !isWrittenOff(run))
        .map(NodeInfo::id)
        .distinct()
        .sorted()
        .toList();
  }

  boolean provesDead() {
    return current().noneMatch(each -> each.beacon().leader().isPresent() || couldWin(each))
        && rolls().noneMatch(this::silentVoterCouldWin);
  }

  private boolean couldWin(Testimony candidate) {
    Log log = candidate.log().orElse(null);
    if (log == null || !log.roll().voters().contains(candidate.beacon().identity())) {
      return false;
    }
    List<Identity> voters = log.roll().voters();
    long votes =
        voters.stream()
            .filter(voter -> !isLost(voter))
            .filter(
                voter -> logOf(voter).filter(own -> own.last().compareTo(log.last()) > 0).isEmpty())
            .count();
    return votes > voters.size() / 2;
  }

  /** Its log may be the longest, and may hold the removal of a lost voter that nobody here saw. */
  private boolean silentVoterCouldWin(Roll roll) {
    List<Identity> voters = roll.voters();
    long votes = voters.stream().filter(voter -> !isLost(voter)).count();
    return voters.stream().anyMatch(voter -> !heard(voter.node()))
        && votes > (voters.size() - 1) / 2;
  }

  /** The latest roll that anybody knows to be committed, and any that may have followed it. */
  private Stream<Roll> rolls() {
    Roll committed =
        current()
            .map(each -> each.beacon().roll())
            .max(Comparator.comparingLong(Roll::index))
            .orElse(Roll.first(charter.generation()));
    return Stream.concat(
        Stream.of(committed),
        current()
            .flatMap(each -> each.log().stream())
            .map(Log::roll)
            .filter(roll -> roll.index() > committed.index()));
  }

  private boolean isLost(Identity voter) {
    Testimony answer = answers.get(voter.node());
    return answer != null
        && !(answer.beacon().identity().equals(voter)
            && answer.beacon().belongsTo(charter.generation()));
  }

  private Optional<Log> logOf(Identity voter) {
    return Optional.ofNullable(answers.get(voter.node())).flatMap(Testimony::log);
  }

  private boolean isWrittenOff(NodeInfo run) {
    return charter.departures().stream()
        .anyMatch(
            departure ->
                switch (departure.kind()) {
                  case LEAVING -> false;
                  case LEFT -> departure.node().equals(run);
                  case REMOVED -> departure.node().id().equals(run.id());
                });
  }

  private Stream<Testimony> current() {
    return answers.values().stream().filter(each -> each.beacon().belongsTo(charter.generation()));
  }

  private Stream<Beacon> beacons() {
    return answers.values().stream().map(Testimony::beacon);
  }
}
