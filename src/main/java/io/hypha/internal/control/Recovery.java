package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.PackedCharter;
import io.hypha.internal.control.Inquest.Testimony;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Begins a new generation, when the old one's group is dead or an operator says so.
 *
 * <ol>
 *   <li>The coordinator polls. That changes nothing, and an {@link Inquest} judges the answers.
 *   <li>It seals each node that answered. A sealed node drops its Raft node, shows its charter, and
 *       adopts no other until one of the new generation, or of a later one, arrives.
 *   <li>It amends the latest charter that was shown, with itself as the only voter.
 * </ol>
 *
 * <p>Seals are like the promises of Paxos. Of two coordinators, each needs the other's, and a node
 * refuses a seal below one that it has. One that dies leaves sealed nodes, for the next to outbid.
 */
final class Recovery {
  record Poll() implements Letter {}

  /** Asks a node to leave {@code from}, or an earlier generation, for {@code next}. */
  record Seal(Generation from, Generation next) implements Letter {}

  /** The answer to a seal: the node as it was just before. */
  record Sealed(Testimony testimony, PackedCharter charter) implements Letter {}

  private static final Logger log = LoggerFactory.getLogger(ControlLog.class);

  private static final long POLL_MILLIS = 1_000;
  private static final long SEAL_MILLIS = 3_000;
  private static final long PAUSE_MILLIS = 1_000;

  /** How long each node leaves to the one before it, so that coordinators seldom race. */
  private static final long TURN_MILLIS = 2_000;

  /** How long a silent member that is neither host nor voter is waited for, as it may be ahead. */
  private static final long BYSTANDER_MILLIS = 30_000;

  private final NodeInfo self;
  private final CurrentCharter charters;
  private final Peers peers;
  private final Post post;
  private final Loop loop;

  private boolean busy;
  private long pollAt;
  private List<Identity> witnesses = List.of();
  private long dueSince;

  Recovery(NodeInfo self, CurrentCharter charters, Peers peers, Post post, Loop loop) {
    this.self = self;
    this.charters = charters;
    this.peers = peers;
    this.post = post;
    this.loop = loop;
  }

  /** Call it now and then while something is amiss. It recovers if that is due. */
  void consider(Roll roll) {
    if (busy || loop.now() < pollAt) {
      return;
    }
    busy = true;
    var unused =
        poll(peers.everybody(charters.get(), roll))
            .thenCompose(this::recoverIfDue)
            .whenComplete(
                (done, failure) -> {
                  busy = false;
                  if (failure != null) {
                    witnesses = List.of();
                    log.info(
                        "A recovery of the control log gave way: {}",
                        ControlException.reasonOf(failure));
                  }
                  pollAt = witnesses.isEmpty() ? loop.now() + PAUSE_MILLIS : 0;
                });
  }

  /** See {@link ControlLog#recover}. */
  CompletableFuture<Charter> force(List<NodeInfo> survivors) {
    Set<NodeId> ids =
        survivors.stream().map(NodeInfo::id).collect(Collectors.toCollection(TreeSet::new));
    if (!ids.contains(self.id())) {
      throw new ControlException(
          "node " + self.id() + " can only recover a cluster that it is part of");
    }
    return poll(survivors.stream().map(NodeInfo::address).toList())
        .thenCompose(
            polled -> {
              requireAll(
                  ids.stream().filter(id -> !polled.heard(id)).toList(), "nothing was changed");
              return seal(
                  polled,
                  (latest, bound) -> {
                    requireAll(ids.stream().filter(id -> !bound.heard(id)).toList(), "try again");
                    return without(latest, ids)
                        .runs(bound.witnesses().stream().map(Identity::run).toList());
                  });
            });
  }

  private CompletableFuture<?> recoverIfDue(Inquest polled) {
    boolean due =
        polled.heard(self.id())
            && !polled.isOutdated()
            && polled.missing().isEmpty()
            && (polled.hasStranded() || polled.provesDead());
    // Answers come at different times. Only a second round, with the same identities, shows how the
    // survivors stood after the others were lost.
    if (!due || !polled.witnesses().equals(witnesses)) {
      witnesses = due ? polled.witnesses() : List.of();
      dueSince = loop.now();
    } else if (loop.now() - dueSince >= patience(polled)) {
      witnesses = List.of();
      return seal(
          polled,
          (latest, bound) -> {
            Stream<NodeId> dropped =
                polled.witnesses().stream().map(Identity::node).filter(id -> !bound.heard(id));
            requireAll(
                Stream.concat(bound.missing().stream(), dropped).distinct().toList(),
                "it will be tried again");
            return latest.amend();
          });
    }
    return CompletableFuture.completedFuture(null);
  }

  private long patience(Inquest polled) {
    Charter charter = charters.get();
    List<NodeId> turns =
        polled.witnesses().stream()
            .map(Identity::node)
            .sorted(Comparator.comparing(id -> !charter.hasHost(id)))
            .toList();
    boolean bystanderSilent =
        peers.members().stream()
            .anyMatch(each -> each.state() != Member.State.DEAD && !polled.heard(each.node().id()));
    return turns.indexOf(self.id()) * TURN_MILLIS
        + (polled.hasStranded() ? SEAL_MILLIS : 0)
        + (bystanderSilent ? BYSTANDER_MILLIS : 0);
  }

  private CompletableFuture<Inquest> poll(List<Address> nodes) {
    return askAll(nodes, new Poll(), Testimony.class, POLL_MILLIS)
        .thenApply(answers -> new Inquest(charters.get(), answers));
  }

  /** Drafts a generation's first charter, or throws if too few nodes were sealed. */
  private interface Amendment {
    Charter.Draft of(Charter latest, Inquest bound);
  }

  private CompletableFuture<Charter> seal(Inquest polled, Amendment amendment) {
    Generation next = new Generation(polled.nextNumber(), List.of(self));
    List<Address> nodes = polled.witnesses().stream().map(each -> each.run().address()).toList();
    return askAll(nodes, new Seal(polled.latestGeneration(), next), Sealed.class, SEAL_MILLIS)
        .thenApply(
            answers -> {
              Charter latest =
                  answers.stream()
                      .map(answer -> answer.charter().unpack())
                      .reduce(charters.get(), (one, other) -> other.supersedes(one) ? other : one);
              Inquest bound = new Inquest(latest, answers.stream().map(Sealed::testimony).toList());
              Charter first = amendment.of(latest, bound).generation(next).build();
              if (latest.generation().compareTo(polled.latestGeneration()) > 0
                  || !charters.offer(first)) {
                throw new ControlException("another node is recovering the cluster");
              }
              return first;
            });
  }

  private static Charter.Draft without(Charter latest, Set<NodeId> survivors) {
    Map<NodeId, Departure> departures = new TreeMap<>();
    latest.departures().forEach(each -> departures.put(each.node().id(), each));
    departures
        .values()
        .removeIf(
            each -> each.kind() == Departure.Kind.REMOVED && survivors.contains(each.node().id()));
    latest.hosts().stream()
        .filter(host -> !survivors.contains(host.id()))
        .forEach(host -> departures.put(host.id(), new Departure(host, Departure.Kind.REMOVED)));
    return latest
        .amend()
        .chart(latest.chart().renewed(node -> !survivors.contains(node)))
        .departures(List.copyOf(departures.values()));
  }

  private static void requireAll(List<NodeId> absent, String consequence) {
    if (!absent.isEmpty()) {
      throw new ControlException("the nodes " + absent + " did not take part; " + consequence);
    }
  }

  /** The answers that came in time. */
  private <A extends Letter> CompletableFuture<List<A>> askAll(
      List<Address> nodes, Letter question, Class<A> type, long millis) {
    List<A> answers = new ArrayList<>();
    return CompletableFuture.allOf(
            nodes.stream()
                .map(node -> post.ask(node, question, type, millis).thenAccept(answers::add))
                .toArray(CompletableFuture<?>[]::new))
        .handle((done, someFailed) -> answers);
  }
}
