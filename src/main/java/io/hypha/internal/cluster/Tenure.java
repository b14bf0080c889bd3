package io.hypha.internal.cluster;

import static java.util.stream.Collectors.toSet;

import io.hypha.internal.link.Address;
import io.hypha.internal.link.Peering;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's life once it has a charter. It feeds the rules with greetings and Pekko's membership,
 * and carries out what they decide. Confined to the membership thread.
 */
final class Tenure {
  private static final Logger log = LoggerFactory.getLogger(Membership.class);

  private final Membership.Options options;
  private final Membership.Listener listener;
  private final CurrentCharter charters;
  private final Consumer<Greeting> publisher;
  private final Peering peering;
  private final Succession succession = new Succession();
  private final Roster roster;
  private final MemberLog memberLog;

  /** As of the last refresh, so that one decision rests on one charter. */
  private Charter charter;

  private ClusterSystem system;
  private Joining joining = new Joining();
  private boolean announced;
  private Round last;
  private Set<NodeInfo> barred = Set.of();
  private List<Member> members = List.of();
  private Set<Address> foreigners = Set.of();
  private @Nullable Map<NodeId, Address> directory;

  Tenure(
      Membership.Options options,
      Membership.Listener listener,
      CurrentCharter charters,
      Peering peering,
      ClusterSystem system,
      Consumer<Greeting> publisher) {
    this.options = options;
    this.listener = listener;
    this.charters = charters;
    this.system = system;
    this.publisher = publisher;
    this.peering = peering;
    charter = charters.get();
    roster = new Roster(options.self());
    memberLog = new MemberLog(options.self());
    last = Round.NONE;
  }

  void form() {
    carryOut(joining.form());
  }

  Set<Address> targets() {
    return attendance().targets(greeting(), last);
  }

  /** Acts on a round. Returns the reason if this node has lost its place for good. */
  Optional<String> conclude(Round round) {
    last = round;
    round.latest(charters.get()).ifPresent(charters::offer);
    refresh();
    Greeting own = greeting();
    Optional<String> expulsion = replacement().or(() -> attendance().expulsion(own, round));
    if (expulsion.isPresent()) {
      return expulsion;
    }
    reportForeigners(round);
    if (system.isFinished()) {
      carryOut(new Joining.Restart("it was removed"));
    } else {
      system.weigh(new Downing.Evidence(charter, own, round));
      carryOut(joining.decide(charter, own, peers(), System.nanoTime()));
    }
    return Optional.empty();
  }

  /** The reason to stop, if a charter has shown that another run has this one's place. */
  Optional<String> replacement() {
    return succession.successorOf(options.self()).map(Attendance::takenOverBy);
  }

  /** Brings the greeting, the log and the listener up to date. */
  void refresh() {
    boolean up = system.cameUp() && !system.isFinished();
    charter = charters.get();
    succession.observe(charter);
    if (!succession.retired().equals(barred)) {
      barred = succession.retired();
      peering.bar(
          barred.stream()
              .map(run -> new Peering.RunId(run.id(), run.incarnation()))
              .collect(toSet()));
    }
    Witnesses witnesses = Witnesses.of(system.heard(), peers());
    roster.update(charter, seats().stream().map(witnesses::clear).toList(), peers());
    publisher.accept(greeting());
    if (up) {
      memberLog
          .update(roster.members())
          .forEach(line -> log.atLevel(line.level()).log(line.text()));
    }
    Map<NodeId, Address> current = roster.directory();
    if (!current.equals(directory)) {
      directory = current;
      listener.directory(current);
    }
    if (!roster.members().equals(members)) {
      members = roster.members();
      listener.members(members);
    }
    if (up && !announced) {
      announced = true;
      listener.joined(system.system());
    }
  }

  private void carryOut(Joining.Move move) {
    if (move instanceof Joining.Form) {
      system.form();
    } else if (move instanceof Joining.Join join) {
      system.join(join.contact());
    } else if (move instanceof Joining.Restart restart) {
      log.warn("Node {} is rejoining the cluster: {}", options.self().id(), restart.reason());
      system.stop();
      // If this throws, the stopped system stays, and the next round tries again.
      system = system.successor();
      joining = new Joining();
      announced = false;
      listener.bound(system.system());
      refresh();
    }
  }

  private void reportForeigners(Round round) {
    Set<Address> known = foreigners;
    foreigners =
        round.answers().entrySet().stream()
            .filter(answer -> attendance().isForeign(answer.getValue()))
            .map(Map.Entry::getKey)
            .collect(toSet());
    foreigners.stream()
        .filter(address -> !known.contains(address))
        .forEach(a -> log.warn("The node at {} belongs to another cluster; check its seeds", a));
  }

  ClusterSystem system() {
    return system;
  }

  private Attendance attendance() {
    return new Attendance(options.self(), charter);
  }

  private List<Greeting> peers() {
    return attendance().peers(last).stream().filter(peer -> !barred.contains(peer.node())).toList();
  }

  private List<Seat> seats() {
    return system.isFinished() ? List.of() : system.seats();
  }

  private Greeting greeting() {
    return new Greeting(
        options.self(),
        options.layout(),
        Set.of(),
        Optional.of(charter),
        roster.members(),
        system.uid(),
        seats(),
        system.heard());
  }
}
