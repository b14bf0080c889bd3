package io.hypha.internal.cluster;

import static java.util.Comparator.comparing;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toUnmodifiableSet;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * How a node without a charter gets one: it adopts any that it is shown, and founds a cluster only
 * when it is sure that there is none.
 *
 * <p>That every seed says "no cluster" is not enough. A founder may hand out its charter, die and
 * return while the charter is still on its way to another seed. So each seed also reports the runs
 * that it saw in its last round, and the founder waits until all report the runs that it sees
 * itself. A node's rounds never overlap, so one that has seen the new run has nothing in flight
 * from the old.
 */
final class Founding {
  sealed interface Verdict {}

  record Wait(String reason) implements Verdict {}

  record Found(Charter charter) implements Verdict {}

  record Adopt(Charter charter) implements Verdict {}

  record Refuse(String reason) implements Verdict {}

  private final NodeInfo self;
  private final Layout layout;
  private final Set<Address> seeds;
  private final LongSupplier clusterIds;

  private Set<NodeInfo> seedsSeen = Set.of();

  /** Where the cluster last saw another run under this node's id. */
  private Set<Address> namesakes = Set.of();

  Founding(NodeInfo self, Layout layout, List<Address> seeds, LongSupplier clusterIds) {
    this.self = self;
    this.layout = layout;
    this.seeds = seeds.isEmpty() ? Set.of(self.address()) : Set.copyOf(seeds);
    this.clusterIds = clusterIds;
  }

  Greeting greeting() {
    return Greeting.unchartered(self, layout, seedsSeen);
  }

  /** Whom to ask in the next round. */
  Set<Address> targets() {
    Set<Address> targets = new HashSet<>(seeds);
    targets.addAll(namesakes);
    targets.remove(self.address());
    return targets;
  }

  /** Whether the round may end with this answer, sparing the wait for seeds that are down. */
  boolean isEnough(Greeting answer) {
    return answer.charter().isPresent() && namesakes.isEmpty();
  }

  Verdict decide(Round round) {
    seedsSeen = Set.of();
    namesakes = Set.of();
    for (Greeting other : round.answers().values()) {
      if (isNamesake(other.node())
          && (other.charter().isPresent() || other.node().incarnation() <= self.incarnation())) {
        return new Refuse(
            "the id %s is in use by the running node at %s; give this node another id"
                .formatted(self.id(), other.node().address()));
      }
    }
    Optional<Charter> charter =
        round.answers().values().stream()
            .flatMap(other -> other.charter().stream())
            .findAny()
            .flatMap(round::latest);
    return charter.isPresent() ? adopt(charter.get(), round) : found(round);
  }

  /** Takes over this node's id only from a run that does not answer and that no peer can reach. */
  private Verdict adopt(Charter charter, Round round) {
    List<Member> earlier =
        round.from(charter).stream()
            .flatMap(peer -> peer.members().stream())
            .filter(m -> isNamesake(m.node()) && !m.node().address().equals(self.address()))
            .toList();
    for (Member member : earlier) {
      Address address = member.node().address();
      boolean gone =
          round.answers().containsKey(address)
              || (round.silent().containsKey(address) && member.state() != Member.State.ALIVE);
      if (!gone) {
        namesakes = earlier.stream().map(m -> m.node().address()).collect(toUnmodifiableSet());
        return new Wait("the cluster still has a node " + self.id() + " at " + address);
      }
    }
    return new Adopt(charter);
  }

  private Verdict found(Round round) {
    List<Greeting> others = new ArrayList<>();
    List<String> missing = new ArrayList<>();
    boolean isSeed = false;
    for (Address seed : seeds) {
      Greeting answer = seed.equals(self.address()) ? greeting() : round.answers().get(seed);
      if (answer == null) {
        missing.add(seed + " (" + round.silent().getOrDefault(seed, "not asked") + ")");
      } else if (answer.node().equals(self)) {
        isSeed = true;
      } else if (others.stream().noneMatch(other -> other.node().equals(answer.node()))) {
        others.add(answer);
      }
    }
    if (!missing.isEmpty()) {
      return new Wait(
          "no answer from the seeds at " + missing.stream().sorted().collect(joining(", ")));
    }
    return isSeed
        ? foundWith(others)
        : new Wait("its seeds have not founded one, and it is not a seed itself");
  }

  private Verdict foundWith(List<Greeting> others) {
    List<Greeting> all = new ArrayList<>(others);
    all.add(greeting());
    all.sort(comparing(seed -> seed.node().id()));
    List<NodeInfo> founders = all.stream().map(Greeting::node).toList();
    if (founders.stream().map(NodeInfo::id).distinct().count() < founders.size()) {
      return new Wait("two seeds have the same id: " + names(founders));
    }
    Greeting model = prevailing(all);
    if (!model.layout().equals(layout)) {
      return new Refuse(
          "this node has %s, but the seed %s has %s; give every seed the same settings"
              .formatted(describe(layout), model.node().id(), describe(model.layout())));
    }
    for (Greeting other : others) {
      if (!other.layout().equals(layout)) {
        return new Wait("the seed " + other.node().id() + " has " + describe(other.layout()));
      }
    }
    seedsSeen = Set.copyOf(founders);
    List<NodeInfo> unsure =
        others.stream().filter(o -> !o.seedsSeen().equals(seedsSeen)).map(Greeting::node).toList();
    if (!unsure.isEmpty()) {
      return new Wait(
          "the seeds "
              + names(unsure)
              + " do not yet see the same nodes as this one; if this lasts, give every seed the same list");
    }
    if (!founders.get(0).equals(self)) {
      return new Wait("the seed " + founders.get(0).id() + " is to found it");
    }
    return new Found(Charter.found(clusterIds.getAsLong(), layout, founders));
  }

  /** A seed with the commonest layout; in a tie, the one that has run longest. */
  private static Greeting prevailing(List<Greeting> all) {
    return all.stream()
        .min(
            comparingLong(
                    (Greeting seed) ->
                        all.stream().filter(o -> !o.layout().equals(seed.layout())).count())
                .thenComparingLong(seed -> seed.node().incarnation()))
        .orElseThrow();
  }

  private boolean isNamesake(NodeInfo node) {
    return node.id().equals(self.id()) && !node.equals(self);
  }

  private static String names(Collection<NodeInfo> nodes) {
    return nodes.stream().map(node -> node.id() + " at " + node.address()).collect(joining(", "));
  }

  private static String describe(Layout layout) {
    return "ranges=%d, replicas=%d, placement=%s, virtual-nodes=%d"
        .formatted(
            layout.ranges(),
            layout.replicas(),
            layout.strategy().name().toLowerCase(Locale.ROOT),
            layout.virtualNodes());
  }
}
