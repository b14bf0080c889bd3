package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.link.Link;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Seats;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Difference;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * All that one node does for one range. It routes requests, and holds a copy of the consistent
 * buckets and one of the available buckets if it has a seat.
 */
final class Range implements Replica.Companion {
  private final Site site;
  private final Peers peers;

  /** By lane. */
  private final List<Router> routers;

  private final ReplicaReads replicaReads;
  private @Nullable Replica replica;
  private @Nullable AvailableReplica available;

  Range(Site site, RangeId id, Assignment assignment) {
    this.site = site;
    peers =
        new Peers(id, assignment.chart().seatsOf(id), assignment.self(), this::receivedFromSelf);
    routers =
        List.of(
            new Router(site, peers, Router.CONSISTENT), new Router(site, peers, Router.AVAILABLE));
    replicaReads = new ReplicaReads(site, peers, this::readOwnCopy, assignment.near());
    if (peers.self().isHolder()) {
      replica = new Replica(site, peers, this, assignment.founder());
      available = new AvailableReplica(site, peers, assignment.founder());
    }
  }

  void reseat(Seats seats) {
    long formerEpoch = peers.epoch();
    if (seats.equals(peers.seats())) {
      return;
    }
    peers.reseat(seats);
    routers.forEach(Router::reconsider);
    if (available != null || peers.self().isHolder()) {
      openAvailable().reseated();
    }
    if (replica != null) {
      replica.reseated(formerEpoch);
    } else if (peers.self().isHolder()) {
      replica = new Replica(site, peers, this, false);
    }
  }

  /** Whether this node has a seat that counts, and has not caught up in it yet. */
  boolean owesVote() {
    return replica != null && peers.self().hasVote() && !(replica.votes() && isWhole());
  }

  boolean isCatchingUp() {
    return replica != null && (replica.isCatchingUp() || (peers.self().isHolder() && !isWhole()));
  }

  @Override
  public boolean isWhole() {
    return available != null && available.isWhole();
  }

  @Override
  public boolean isRepairing() {
    return (available != null && available.isRepairing())
        || (replica != null && replica.copy().isAstray());
  }

  RangeId id() {
    return peers.range();
  }

  @Nullable Replica replica() {
    return replica;
  }

  @Nullable AvailableReplica available() {
    return available;
  }

  @Nullable Owner owner() {
    return replica == null ? null : replica.owner();
  }

  @Nullable NodeId knownOwner() {
    return routers.get(Router.CONSISTENT).owner();
  }

  /** Null if nothing of the range is here. */
  @Nullable Holding holding() {
    Holding own = replica == null ? null : replica.holding();
    if (available == null) {
      return own;
    }
    return available.addedTo(
        own == null ? Holding.blank(id().index(), Holding.State.PARTING) : own);
  }

  /** What is kept here for a holder that is absent, and may be dropped. */
  long hintBytesFor(NodeId absent) {
    if (available == null
        || !peers.takesHints(absent)
        || !peers.seats().holders().contains(absent)) {
      return 0;
    }
    return available.hintBytes()
        + (replica == null || owner() == null ? 0 : replica.copy().tail().bytes());
  }

  void dropHintsFor(NodeId absent) {
    if (peers.linkTo(absent) == null) {
      peers.stopHints(absent);
      ifOwner(Owner::attend);
      ifAvailable(AvailableReplica::attend);
    }
  }

  void submit(Request request) {
    Level level = request.level();
    boolean write = request.operation().isWrite();
    boolean merges = request.bucket().isAvailable();
    boolean takenWhileMoving =
        write ? site.policy.writesWhileMoving() : site.policy.readsWhileMoving();
    if (!takenWhileMoving && peers.seats().isMoving()) {
      String setting = write ? "rebalance.writes" : "rebalance.reads";
      request.finish(site, Failures.notApplied(id() + " is moving, and " + setting + " is false"));
    } else if (!write
        && (level == Level.ONE || level == Level.FASTEST)
        && (!merges || isWhole() || knownOwner() != null)) {
      replicaReads.submit(request);
    } else {
      routers.get(merges ? Router.AVAILABLE : Router.CONSISTENT).submit(request);
    }
  }

  void runOwner() {
    if (replica != null) {
      replica.runOwner();
    }
    if (available != null) {
      available.run(owner());
    }
  }

  void up(Link<Message> link) {
    Peer peer = peers.add(link);
    routers.forEach(Router::reconsider);
    if (replica != null) {
      replica.linkUp(peer);
    }
    ifAvailable(copy -> copy.linkUp(peer));
  }

  void down(Link<Message> link) {
    if (replica != null) {
      // The last records of an owner that died are worth having.
      replica.run();
    }
    Peer peer = peers.remove(link);
    routers.forEach(router -> router.linkDown(peer));
    if (replica != null) {
      replica.linkDown(peer);
    }
    ifAvailable(copy -> copy.linkDown(peer));
  }

  void writable() {
    routers.forEach(Router::dispatch);
    ifOwner(Owner::wake);
    ifAvailable(AvailableReplica::attend);
  }

  void received(Link<Message> link, Message message) {
    received(peers.of(link), message);
  }

  void tick(long now) {
    if (replica != null) {
      replica.tick(now);
      // A former holder still votes for the old owner, until one serves without it.
      if (!peers.self().isHolder()
          && routers.get(Router.CONSISTENT).servedEpoch() >= peers.epoch()) {
        replica.close();
        replica = null;
      }
    }
    if (available != null) {
      available.tick(now, replica != null && replica.votes());
      if (replica == null && available.isSpent()) {
        available.close();
        available = null;
      }
    }
    routers.get(Router.CONSISTENT).tick(now);
    routers.get(Router.AVAILABLE).tick(now);
    replicaReads.tick(now);
  }

  void abandon(String why) {
    routers.forEach(router -> router.abandon(why));
    replicaReads.abandon(why);
  }

  private void receivedFromSelf(Message message) {
    received(peers.self(), message);
  }

  private void received(Peer from, Message message) {
    if (message instanceof ToOwner.Forward request) {
      accept(from, request);
    } else if (message instanceof ToOwner toOwner) {
      Owner owner = owner();
      if (owner != null && owner.ballot().equals(toOwner.ballot())) {
        owner.offer(from, toOwner);
      }
    } else if (message instanceof Routing routing) {
      route(from, routing);
    } else if (message instanceof ToAvailable toAvailable) {
      // The sender may know of a seat for this node that it has yet to hear of.
      openAvailable().received(from, toAvailable);
    } else if (message instanceof ToRepair toRepair) {
      site.antiEntropy.add(() -> repair(from, toRepair));
    } else if (replica != null) {
      replica.offer(from, (ToReplica) message);
    }
  }

  private void accept(Peer from, ToOwner.Forward request) {
    // Doubles go first: to decline the double of a request that ran would have it run again.
    if (!from.admit(request.id())) {
      return;
    }
    Owner owner = owner();
    boolean owns = owner != null && owner.ballot().equals(request.ballot());
    if (!owns && !request.ballot().equals(Ballot.NONE)) {
      from.send(new Routing.Declined(request.id()));
    } else if (!site.calls.hasRoom()) {
      String why = "the owner of " + id() + " has too many requests waiting";
      from.send(new Routing.Reply(request.id(), Failures.notApplied(why)));
    } else {
      // Giving up a little before the sender does lets it hear that nothing was written.
      Call call =
          new Call(from, request, site.now() + request.patienceMillis() * 9 / 10, site.calls);
      if (request.bucket().isAvailable()) {
        openAvailable().accept(call);
      } else {
        requireNonNull(owner).accept(call);
      }
    }
  }

  private void route(Peer from, Routing message) {
    if (message instanceof Routing.Reply reply) {
      routers.get(Router.laneOf(reply.id())).replied(reply.id(), reply.outcome());
    } else if (message instanceof Routing.Declined declined) {
      routers.get(Router.laneOf(declined.id())).declined(declined.id());
    } else if (message instanceof Routing.Owns owns) {
      routers.forEach(router -> router.announced(from, owns.ballot()));
    } else if (message instanceof Routing.Peek peek) {
      replicaReads.asked(from, peek);
    } else if (message instanceof Routing.Peeked peeked) {
      replicaReads.answered(peeked.id(), peeked.outcome());
    } else {
      ifOwner(owner -> owner.announceTo(from));
    }
  }

  private void repair(Peer from, ToRepair message) {
    if (!from.isOpen()) {
      return;
    }
    if (message instanceof ToRepair.Probe probe) {
      from.send(summary(probe.id()));
    } else if (available != null) {
      if (message instanceof ToRepair.Summary summary && replica != null) {
        replica.audit(from, summary.position(), summary.digest());
      }
      available.received(from, message);
    } else if (message instanceof ToRepair.Ask ask) {
      from.send(new ToRepair.Answer(ask.id(), 0, Difference.none()));
    }
  }

  private ToRepair.Summary summary(long probe) {
    if (available == null) {
      return ToRepair.Summary.ofNothing(probe, site.neighbours.isAnyAbsent());
    }
    return replica == null || owner() == null
        ? available.summary(probe, Position.START, 0)
        : available.summary(probe, replica.copy().position(), replica.copy().data().digest());
  }

  private @Nullable Outcome readOwnCopy(BucketId bucket, Operation operation) {
    if (bucket.isAvailable()) {
      return available == null ? null : available.read(bucket, operation);
    }
    return replica == null || !replica.votes()
        ? null
        : new Workspace(replica.copy().data(), bucket, site.clock.wallMillis(), Workspace.READ_ONLY)
            .run(operation, cause -> site.shell.operationFailed(id(), cause));
  }

  private AvailableReplica openAvailable() {
    if (available == null) {
      available = new AvailableReplica(site, peers, false);
    }
    return available;
  }

  private void ifOwner(Consumer<Owner> action) {
    Owner owner = owner();
    if (owner != null) {
      action.accept(owner);
    }
  }

  private void ifAvailable(Consumer<AvailableReplica> action) {
    if (available != null) {
      action.accept(available);
    }
  }
}
