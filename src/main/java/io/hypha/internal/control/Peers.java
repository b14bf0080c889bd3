package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Whom this node knows of, and the last beacon of each. */
final class Peers {
  /** Two beacons in a row may be late before their sender counts as silent. */
  static final long RECENT_MILLIS = 2_500;

  private static final long FORGET_MILLIS = 60_000;

  private static final Comparator<Beacon> AGE =
      Comparator.<Beacon>comparingLong(beacon -> beacon.run().incarnation())
          .thenComparing(Beacon::generation)
          .thenComparingInt(beacon -> beacon.identity().life());

  private record Heard(Beacon beacon, long at) {}

  private final Supplier<List<Member>> members;
  private final Loop loop;
  private final Map<NodeId, Heard> heard = new TreeMap<>();

  Peers(Supplier<List<Member>> members, Loop loop) {
    this.members = members;
    this.loop = loop;
  }

  /** Notes a beacon, and says whether it is news. */
  boolean hear(Beacon beacon) {
    NodeId id = beacon.run().id();
    Optional<Beacon> last = recent(id);
    // An incarnation falls if a clock was set back, so the higher counts only while it is heard.
    if (last.isPresent() && AGE.compare(beacon, last.get()) < 0) {
      return false;
    }
    heard.put(id, new Heard(beacon, loop.now()));
    return last.isEmpty() || beacon.isNewsAfter(last.get());
  }

  void forgetTheLongSilent() {
    heard.values().removeIf(each -> loop.now() - each.at() > FORGET_MILLIS);
  }

  Optional<Beacon> last(NodeId id) {
    return Optional.ofNullable(heard.get(id)).map(Heard::beacon);
  }

  Optional<Beacon> recent(NodeId id) {
    return Optional.ofNullable(heard.get(id)).filter(this::isRecent).map(Heard::beacon);
  }

  List<Beacon> recent() {
    return heard.values().stream().filter(this::isRecent).map(Heard::beacon).toList();
  }

  /** The latest beacon, if it is recent, in which a node said that it leads this generation. */
  Optional<Beacon> leading(Generation generation) {
    return heard.values().stream()
        .filter(each -> each.beacon().leads() && each.beacon().belongsTo(generation))
        .filter(this::isRecent)
        .max(Comparator.comparingLong(Heard::at))
        .map(Heard::beacon);
  }

  List<Member> members() {
    return members.get();
  }

  /** The nodes that seem to run. Membership may be stuck, so a beacon counts as well. */
  List<Address> present() {
    return Stream.concat(
            recent().stream().map(Beacon::run),
            members().stream().filter(each -> each.state() != Member.State.DEAD).map(Member::node))
        .map(NodeInfo::address)
        .distinct()
        .toList();
  }

  /** Those, and every address at which a host or a member of the group may be. */
  List<Address> everybody(Charter charter, Roll roll) {
    Stream<NodeInfo> expected =
        Stream.of(
                charter.hosts().stream(),
                roll.members().stream().map(Identity::run),
                members().stream().map(Member::node).filter(run -> charter.hasHost(run.id())))
            .flatMap(runs -> runs)
            .filter(run -> recent(run.id()).isEmpty());
    return Stream.concat(present().stream(), expected.map(NodeInfo::address)).distinct().toList();
  }

  private boolean isRecent(Heard each) {
    return loop.now() - each.at() <= RECENT_MILLIS;
  }
}
