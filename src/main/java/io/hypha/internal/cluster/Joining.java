package io.hypha.internal.cluster;

import static java.util.Comparator.comparing;
import static java.util.Comparator.comparingLong;
import static java.util.Comparator.reverseOrder;

import io.hypha.internal.link.Address;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Brings the nodes of one charter into one Pekko cluster, and back into one after any fault. An
 * instance serves one actor system, since an actor system can join only once.
 *
 * <p>No data depends on Pekko's membership, so this needs no majority and may err. A node that
 * finds no Pekko cluster forms one, and if a partition led to two, the weaker dissolves.
 */
final class Joining {
  sealed interface Move {}

  record Stay() implements Move {}

  record Form() implements Move {}

  record Join(Address contact) implements Move {}

  /** Only a new actor system can go on from here. */
  record Restart(String reason) implements Move {}

  /** Greetings run ahead of gossip, so what they show must last this long before a drastic move. */
  static final Duration SETTLE = Duration.ofSeconds(2);

  private static final Duration JOIN_RETRY = Duration.ofMillis(500);
  private static final int TRIES_PER_CONTACT = 10;

  private final Streak noCluster = new Streak();
  private final Streak excluded = new Streak();

  private boolean formed;
  private @Nullable Greeting asked;
  private long askedAt;
  private int tries;

  /** The founder need not look for a Pekko cluster first. */
  Move form() {
    formed = true;
    return new Form();
  }

  /**
   * @param peers the other nodes of this charter that answered in the last round
   * @param now in nanoseconds
   */
  Move decide(Charter charter, Greeting own, List<Greeting> peers, long now) {
    List<Greeting> seated =
        peers.stream().filter(Greeting::seated).sorted(byStrength(charter).reversed()).toList();
    if (own.seated()) {
      Optional<Greeting> rival =
          seated.stream().filter(peer -> excludes(charter, peer, own)).findFirst();
      return excluded.lasts(rival.isPresent(), SETTLE, now)
          ? new Restart(rival.orElseThrow().node().id() + " does not count it as a member")
          : new Stay();
    }
    if (formed) {
      return new Stay();
    }
    boolean first = peers.stream().allMatch(peer -> formsBefore(charter, own.node(), peer.node()));
    if (noCluster.lasts(seated.isEmpty() && first, SETTLE, now)) {
      return asked == null ? form() : new Restart("the members that it asked to join are gone");
    }
    return seated.isEmpty() ? new Stay() : join(seated, now);
  }

  private Move join(List<Greeting> seated, long now) {
    Greeting contact = seated.get(tries / TRIES_PER_CONTACT % seated.size());
    if (asked != null) {
      if (now - askedAt < JOIN_RETRY.toNanos()) {
        return new Stay();
      }
      if (!contact.lists(asked.seat())) {
        // The first request may have been granted, and one seat must not be in two clusters.
        return new Restart(asked.node().id() + ", which it asked to join, is no longer a member");
      }
    }
    asked = contact;
    askedAt = now;
    tries++;
    return new Join(contact.node().address());
  }

  /** Whether the peer's Pekko cluster goes on without this node, which should therefore move. */
  private static boolean excludes(Charter charter, Greeting peer, Greeting own) {
    boolean gossipWillTell =
        alive(own).anyMatch(mine -> alive(peer).anyMatch(theirs -> theirs.uid() == mine.uid()));
    if (peer.lists(own.seat()) || gossipWillTell) {
      return false;
    }
    boolean removed = own.lists(peer.seat());
    // A peer that does not know this node's address cannot ask it, so will never yield to it.
    boolean unknown =
        alive(own).count() == 1
            && peer.members().stream().noneMatch(member -> member.node().equals(own.node()));
    return removed || unknown || byStrength(charter).compare(peer, own) > 0;
  }

  private static Comparator<Greeting> byStrength(Charter charter) {
    return comparingLong(
            (Greeting g) -> alive(g).filter(seat -> charter.hasHost(seat.node().id())).count())
        .thenComparingLong(g -> alive(g).count())
        .thenComparingLong(g -> alive(g).mapToLong(Seat::uid).max().orElse(0))
        .thenComparing(g -> g.node().id(), reverseOrder());
  }

  /** Hosts come first, because every node knows of them. */
  private static boolean formsBefore(Charter charter, NodeInfo one, NodeInfo other) {
    return comparing((NodeInfo node) -> !charter.hasHost(node.id()))
            .thenComparing(NodeInfo::id)
            .compare(one, other)
        < 0;
  }

  private static Stream<Seat> alive(Greeting greeting) {
    return greeting.seats().stream().filter(Seat::alive);
  }
}
