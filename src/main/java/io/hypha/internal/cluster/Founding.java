package io.hypha.internal.cluster;

import static java.util.Comparator.comparing;
import static java.util.Comparator.comparingLong;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toUnmodifiableSet;

import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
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
 *
 * <p>Seeds that are names may lead to other nodes at each look-up. So a node keeps every live run
 * that it has once reported among those that it must hear from: see {@link Pledges}. Two groups
 * that share a run then cannot both found a cluster, and groups of more than half of the nodes do
 * share one.
 *
 * <p>Seeds are not the only way back. A cluster keeps dialling its absent hosts, so a node asks
 * whoever calls for it, and founds nothing while somebody does.
 */
final class Founding {
  sealed interface Verdict {}

  record Wait(String reason) implements Verdict {}

  record Found(Charter charter) implements Verdict {}

  record Adopt(Charter charter) implements Verdict {}

  record Refuse(String reason) implements Verdict {}

  /**
   * What a node has learned in one try.
   *
   * @param callers the nodes that are dialling this one's id
   * @param age how long this node has been listening for them
   */
  record Findings(Seeds seeds, Round round, Set<Address> callers, Duration age) {}

  private final NodeInfo self;
  private final Layout layout;
  private final OptionalInt fewestFounders;
  private final Duration vigil;
  private final LongSupplier clusterIds;
  private final Pledges pledges = new Pledges();

  private Set<NodeInfo> seedsSeen = Set.of();
  private Set<Address> callers = Set.of();

  /** Where the cluster last saw another run under this node's id. */
  private Set<Address> namesakes = Set.of();

  /**
   * @param vigil how long to listen for callers before founding a cluster
   */
  Founding(
      NodeInfo self,
      Layout layout,
      OptionalInt fewestFounders,
      Duration vigil,
      LongSupplier clusterIds) {
    this.self = self;
    this.layout = layout;
    this.fewestFounders = fewestFounders;
    this.vigil = vigil;
    this.clusterIds = clusterIds;
  }

  Greeting greeting() {
    return Greeting.unchartered(self, layout, seedsSeen);
  }

  /** Whom to ask in the next round. The first leaves out callers, so that seeds count for more. */
  Set<Address> targets(Seeds seeds) {
    Set<Address> targets = electors(seeds);
    targets.addAll(callers);
    targets.addAll(namesakes);
    targets.remove(self.address());
    return targets;
  }

  /** Whether the round may end with this answer, sparing the wait for seeds that are down. */
  boolean isEnough(Greeting answer) {
    return answer.charter().isPresent() && namesakes.isEmpty();
  }

  Verdict decide(Findings findings) {
    Round round = findings.round();
    callers = findings.callers();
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
    return charter.isPresent() ? adopt(charter.get(), round) : found(findings);
  }

  /** Takes over this node's id only from a run that does not answer and that no peer can reach. */
  private Verdict adopt(Charter charter, Round round) {
    int ranges = charter.layout().ranges();
    if (ranges != layout.ranges()) {
      return new Refuse(
          "the cluster was founded with %d ranges and this node is set to %d; set ranges to %d"
              .formatted(ranges, layout.ranges(), ranges));
    }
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

  private Verdict found(Findings findings) {
    if (!callers.isEmpty()) {
      return new Wait("it is expected by the nodes at " + list(callers));
    }
    Round round = findings.round();
    pledges.review(findings.seeds(), round, findings.age().toNanos());
    Map<Address, Greeting> answers = new HashMap<>();
    List<String> missing = new ArrayList<>();
    findings.seeds().unresolved().forEach((name, why) -> missing.add(name + " (" + why + ")"));
    for (Address seed : electors(findings.seeds())) {
      Greeting answer = seed.equals(self.address()) ? greeting() : round.answers().get(seed);
      if (answer == null) {
        missing.add(seed + " (" + round.silent().getOrDefault(seed, "not asked") + ")");
      } else {
        answers.put(seed, answer);
      }
    }
    if (!missing.isEmpty()) {
      return new Wait("no answer from the seeds at " + list(missing));
    }
    Map<NodeInfo, Greeting> others = new HashMap<>();
    answers.values().forEach(answer -> others.put(answer.node(), answer));
    if (others.remove(self) == null) {
      return new Wait("its seeds have not founded one, and it is not a seed itself");
    }
    int wanted = fewestFounders.orElse(1);
    if (others.size() + 1 < wanted) {
      return new Wait(
          "its seeds lead to %d of the %d founders".formatted(others.size() + 1, wanted));
    }
    if (findings.age().compareTo(vigil) < 0) {
      return new Wait("it is listening for the peers of an earlier run");
    }
    return foundWith(List.copyOf(others.values()), answers);
  }

  /** The addresses that must all answer, with no cluster, before one is founded. */
  private Set<Address> electors(Seeds seeds) {
    Set<Address> electors = new HashSet<>(seeds.addresses());
    electors.addAll(pledges.addresses());
    return electors;
  }

  private Verdict foundWith(List<Greeting> others, Map<Address, Greeting> answers) {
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
    answers.forEach((address, answer) -> pledges.add(address, answer.node()));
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
    return list(nodes.stream().map(node -> node.id() + " at " + node.address()).toList());
  }

  private static String list(Collection<?> items) {
    return items.stream().map(Object::toString).sorted().collect(joining(", "));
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
