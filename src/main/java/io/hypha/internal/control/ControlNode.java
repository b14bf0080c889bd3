package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.PackedCharter;
import io.hypha.internal.control.Beacon.Seating;
import io.hypha.internal.control.Beacon.Stance;
import io.hypha.internal.control.Inquest.Testimony;
import io.hypha.internal.link.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run's part in the control plane, from the time that it has a charter. Confined to the loop.
 *
 * <p>Raft only decides which charter comes next. Spreading it is left to letters, which need no
 * leader and reach non-voters too: the leader sends each to everybody, and whoever sees from a
 * {@link Beacon} that a peer is behind sends it again. After each event, {@link #review} draws the
 * consequences from the state as it then is.
 */
final class ControlNode {
  /** A charter for a node that may lack it. */
  record News(PackedCharter charter) implements Letter {}

  private static final long TICK_MILLIS = 250;
  private static final long BEACON_MILLIS = 1_000;
  private static final long COMMIT_MILLIS = 3_000;
  private static final long LEAVE_MILLIS = 2_000;

  /** Time enough for an election, and for a starting node to hear of the leader. */
  private static final long ELECTION_MILLIS = 1_000;

  private final NodeInfo self;
  private final CurrentCharter charters;
  private final Loop loop;
  private final Random random;
  private final Post post;
  private final Peers peers;
  private final Recovery recovery;
  private final RaftPeer.Host host;
  private final Chronicle chronicle = new Chronicle();
  private final CompletableFuture<Void> seated = new CompletableFuture<>();
  private final CompletableFuture<Void> left = new CompletableFuture<>();

  private volatile ControlLog.View view = new ControlLog.View(Optional.empty(), List.of());
  private Seat seat;
  private Seating seating = Seating.CHANGING;
  private Charter charter;
  private long charterAt;
  private @Nullable Beacon lastBeacon;
  private long beaconAt;
  private long ledAt;
  private boolean proposing;
  private boolean leaving;

  ControlNode(
      NodeInfo self,
      CurrentCharter charters,
      Supplier<List<Member>> members,
      Loop loop,
      Random random,
      Post post) {
    this.self = self;
    this.charters = charters;
    this.loop = loop;
    this.random = random;
    this.post = post;
    peers = new Peers(members, loop);
    recovery = new Recovery(self, charters, peers, post, loop);
    host = new RaftPeer.Host(loop, random, post, charters, this::review);
    charter = charters.get();
    seat = new Seat(self, charter.generation(), host);
    ledAt = loop.now();
    post.listen(RaftLetter.class, this::onRaft);
    post.listen(Beacon.class, this::onBeacon);
    post.listen(News.class, news -> charters.offer(news.charter().unpack()));
    post.serve(Recovery.Poll.class, poll -> CompletableFuture.completedFuture(testify()));
    post.serve(Recovery.Seal.class, seal -> CompletableFuture.completedFuture(onSeal(seal)));
    charters.watch(adopted -> loop.execute(this::review));
    loop.after(TICK_MILLIS, this::tick);
  }

  /** Safe on any thread. */
  ControlLog.View view() {
    return view;
  }

  CompletableFuture<Void> seated() {
    return seated;
  }

  CompletableFuture<Void> commit(Charter next) {
    RaftPeer raft = asLeader();
    if (proposing
        || !next.generation().equals(charter.generation())
        || next.revision() != charter.revision() + 1) {
      throw overtaken(next);
    }
    // A rival for the same revision could only lose, so the log holds one open proposal at most.
    proposing = true;
    CompletableFuture<Void> outcome = new CompletableFuture<>();
    var unused =
        raft.propose(next)
            .whenCompleteAsync(
                (accepted, failure) -> {
                  proposing = false;
                  review();
                  if (failure != null || !next.generation().equals(charter.generation())) {
                    outcome.completeExceptionally(deposed());
                  } else if (accepted) {
                    outcome.complete(null);
                  } else {
                    outcome.completeExceptionally(overtaken(next));
                  }
                },
                loop);
    return loop.limit(
        outcome, COMMIT_MILLIS, "too few of the control log's voters answered in time");
  }

  /** The latest charter, if a quorum confirms that this node leads. */
  CompletableFuture<Charter> confirm() {
    return asLeader()
        .confirm()
        .handleAsync(
            (done, failure) -> {
              if (failure != null) {
                throw deposed();
              }
              return charters.get();
            },
            loop);
  }

  CompletableFuture<Charter> recover(List<NodeInfo> survivors) {
    return recovery.force(survivors);
  }

  /**
   * Completes when the group no longer counts on this run, or nothing more can be done for that.
   */
  CompletableFuture<Void> leave() {
    leaving = true;
    loop.after(LEAVE_MILLIS, () -> left.complete(null));
    review();
    return left;
  }

  private void tick() {
    loop.after(TICK_MILLIS, this::tick);
    peers.forgetTheLongSilent();
    review();
    boolean stranded = peers.recent().stream().anyMatch(peer -> Inquest.isStranded(peer, charter));
    if (!leaving && (stranded || leaderlessMillis() > ELECTION_MILLIS)) {
      recovery.consider(seat.roll());
    }
  }

  private void onRaft(RaftLetter letter) {
    follow();
    seat.receive(letter);
    review();
  }

  private void onBeacon(Beacon beacon) {
    follow();
    if (beacon.run().id().equals(self.id())) {
      return;
    }
    List<Address> sender = List.of(beacon.run().address());
    // A beacon often crosses the leader's own letter, which needs no repeating.
    if (beacon.lacks(charter) && loop.now() - charterAt >= TICK_MILLIS) {
      post.tell(sender, new News(PackedCharter.of(charter)));
    }
    if (beacon.belongsTo(charter.generation())) {
      seat.learn(beacon.roll());
    }
    if (peers.hear(beacon)) {
      review();
      if (beacon.leader().isEmpty() && leading().isPresent()) {
        post.tell(sender, beacon());
      }
    }
  }

  private Testimony testify() {
    follow();
    return new Testimony(
        beacon(), seat.raft().map(raft -> new Inquest.Log(raft.last(), raft.effective())));
  }

  private Recovery.Sealed onSeal(Recovery.Seal seal) {
    Testimony before = testify();
    Optional<Charter> shown =
        charter.generation().compareTo(seal.from()) > 0
            ? Optional.empty()
            : charters.seal(seal.next());
    if (shown.isEmpty()) {
      throw new ControlException("node " + self.id() + " knows of a later generation");
    }
    seat.vacate();
    review();
    return new Recovery.Sealed(before, PackedCharter.of(shown.get()));
  }

  private void review() {
    follow();
    Optional<Succession> succession =
        leading().filter(raft -> !raft.isChanging()).map(this::succession);
    seating = succession.map(Succession::seating).orElse(Seating.CHANGING);
    succession.flatMap(Succession::next).ifPresent(step -> leading().orElseThrow().take(step));

    Beacon beacon = beacon();
    if (lastBeacon == null
        || beacon.isNewsAfter(lastBeacon)
        || loop.now() - beaconAt >= BEACON_MILLIS) {
      lastBeacon = beacon;
      beaconAt = loop.now();
      post.tell(audience(beacon), beacon);
    }
    if (beacon.leader().isPresent()) {
      ledAt = loop.now();
    }
    view = new ControlLog.View(beacon.leader(), seat.roll().voterIds());
    chronicle.note(charter, view, leaderlessMillis());

    if (!seated.isDone() && isSeated(beacon)) {
      seated.complete(null);
    }
    // A leader that has settled and still leads has nobody to hand over to.
    if (leaving
        && (!seat.votes() || seating != Seating.CHANGING || leaderlessMillis() > LEAVE_MILLIS)) {
      left.complete(null);
    }
  }

  /** Catches up with the current charter, which any thread may have moved on, and with Raft. */
  private void follow() {
    Charter current = charters.get();
    if (!current.generation().equals(seat.generation())) {
      seat.vacate();
      seat = new Seat(self, current.generation(), host);
    }
    seat.review();
    if (current.supersedes(charter)) {
      charter = current;
      charterAt = loop.now();
      if (leading().isPresent()) {
        post.tell(peers.present(), new News(PackedCharter.of(current)));
      }
    }
  }

  private Succession succession(RaftPeer raft) {
    peers.hear(beacon());
    return new Succession(seat.identity(), raft.committed(), charter, peers, raft::progressOf);
  }

  private Beacon beacon() {
    Stance stance = seat.raft().isEmpty() && !seat.isSealed() ? Stance.FRESH : Stance.ENGAGED;
    return new Beacon(
        seat.identity(),
        leaving ? Stance.LEAVING : stance,
        charter.generation().brief(),
        charter.revision(),
        charters.floor(),
        seat.roll(),
        leader(),
        seating);
  }

  private Optional<NodeInfo> leader() {
    if (seat.votes() || seat.isSealed()) {
      return seat.raft().flatMap(RaftPeer::leader).map(Identity::run);
    }
    return peers.leading(charter.generation()).map(Beacon::run).filter(run -> !run.equals(self));
  }

  /** While there is a leader, only it writes to everybody, so traffic grows with the cluster. */
  private List<Address> audience(Beacon own) {
    if (own.leader().isEmpty()) {
      return peers.everybody(charter, seat.roll());
    }
    List<Address> present = peers.present();
    List<Address> audience = new ArrayList<>();
    seat.roll().members().forEach(member -> audience.add(member.run().address()));
    audience.add(own.leader().get().address());
    if (own.leads()) {
      audience.addAll(present);
    } else if (!present.isEmpty()) {
      audience.add(present.get(random.nextInt(present.size())));
    }
    return audience;
  }

  /** Only the leader can tell that the group could now bear the next node's restart. */
  private boolean isSeated(Beacon own) {
    Beacon word = own.leads() ? own : peers.leading(charter.generation()).orElse(null);
    if (word == null || word.revision() > charter.revision() || seat.isSealed()) {
      return false;
    }
    return word.roll().voters().contains(seat.identity())
        ? word.seating() != Seating.CHANGING
        : word.seating() == Seating.WHOLE && !word.roll().hasNode(self.id());
  }

  private long leaderlessMillis() {
    return loop.now() - ledAt;
  }

  private Optional<RaftPeer> leading() {
    return seat.raft().filter(RaftPeer::leads);
  }

  private RaftPeer asLeader() {
    follow();
    return leading().orElseThrow(this::deposed);
  }

  private ControlException deposed() {
    return new ControlException("node " + self.id() + " does not lead the control log");
  }

  private static ControlException overtaken(Charter next) {
    return new ControlException(
        "another change took revision " + next.revision() + " of the charter");
  }
}
