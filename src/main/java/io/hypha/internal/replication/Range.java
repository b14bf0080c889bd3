package io.hypha.internal.replication;

import io.hypha.internal.link.Link;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Seats;
import org.jspecify.annotations.Nullable;

/** All that one node does for one range: it routes requests, and holds a copy if it has a seat. */
final class Range {
  private final Site site;
  private final long hashSeed;
  private final Peers peers;
  private final Router router;
  private final ReplicaReads replicaReads;
  private @Nullable Replica replica;

  Range(Site site, RangeId id, Assignment assignment) {
    this.site = site;
    hashSeed = assignment.hashSeed();
    peers =
        new Peers(id, assignment.chart().seatsOf(id), assignment.self(), this::receivedFromSelf);
    router = new Router(site, peers);
    replica =
        peers.self().isHolder() ? new Replica(site, peers, hashSeed, assignment.founder()) : null;
    replicaReads = new ReplicaReads(site, peers, this::replica, assignment.near());
  }

  void reseat(Seats seats) {
    long formerEpoch = peers.epoch();
    if (!seats.equals(peers.seats())) {
      peers.reseat(seats);
      if (replica != null) {
        replica.reseated(formerEpoch);
      } else if (peers.self().isHolder()) {
        replica = new Replica(site, peers, hashSeed, false);
      }
    }
  }

  /** Whether this node has a seat that counts, and does not vote from it yet. */
  boolean owesVote() {
    return replica != null && peers.self().hasVote() && !replica.votes();
  }

  RangeId id() {
    return peers.range();
  }

  @Nullable Replica replica() {
    return replica;
  }

  @Nullable NodeId knownOwner() {
    return router.owner();
  }

  void submit(Request request) {
    Level level = request.level();
    boolean write = request.operation().isWrite();
    boolean takenWhileMoving =
        write ? site.policy.writesWhileMoving() : site.policy.readsWhileMoving();
    if (!takenWhileMoving && peers.seats().isMoving()) {
      String setting = write ? "rebalance.writes" : "rebalance.reads";
      request.finish(site, Failures.notApplied(id() + " is moving, and " + setting + " is false"));
    } else if (!write && (level == Level.ONE || level == Level.FASTEST)) {
      replicaReads.submit(request);
    } else {
      router.submit(request);
    }
  }

  void up(Link<Message> link) {
    Peer peer = peers.add(link);
    if (replica != null) {
      replica.linkUp(peer);
    }
  }

  void down(Link<Message> link) {
    if (replica != null) {
      // The last records of an owner that died are worth having.
      replica.run();
    }
    Peer peer = peers.remove(link);
    router.linkDown(peer);
    if (replica != null) {
      replica.linkDown(peer);
    }
  }

  void writable() {
    router.dispatch();
    Owner owner = owner();
    if (owner != null) {
      owner.wake();
    }
  }

  void received(Link<Message> link, Message message) {
    received(peers.of(link), message);
  }

  void tick(long now) {
    if (replica != null) {
      replica.tick(now);
      // A former holder still votes for the old owner, until one serves without it.
      if (!peers.self().isHolder() && router.servedEpoch() >= peers.epoch()) {
        replica.close();
        replica = null;
      }
    }
    router.tick(now);
    replicaReads.tick(now);
  }

  void abandon(String why) {
    router.abandon(why);
    replicaReads.abandon(why);
  }

  private void receivedFromSelf(Message message) {
    received(peers.self(), message);
  }

  private void received(Peer from, Message message) {
    if (message instanceof ToOwner toOwner) {
      toOwner(from, toOwner);
    } else if (message instanceof Routing routing) {
      route(from, routing);
    } else if (replica != null) {
      replica.offer(from, (ToReplica) message);
    }
  }

  private void toOwner(Peer from, ToOwner message) {
    // Doubles go first: to decline the double of a request that ran would have it run again.
    if (message instanceof ToOwner.Forward request && !from.admit(request.id())) {
      return;
    }
    Owner owner = owner();
    if (owner != null && owner.ballot().equals(message.ballot())) {
      owner.offer(from, message);
    } else if (message instanceof ToOwner.Forward request) {
      from.send(new Routing.Declined(request.id()));
    }
  }

  private void route(Peer from, Routing message) {
    if (message instanceof Routing.Reply reply) {
      router.replied(reply.id(), reply.outcome());
    } else if (message instanceof Routing.Declined declined) {
      router.declined(declined.id());
    } else if (message instanceof Routing.Owns owns) {
      router.announced(from, owns.ballot());
    } else if (message instanceof Routing.Peek peek) {
      replicaReads.asked(from, peek);
    } else if (message instanceof Routing.Peeked peeked) {
      replicaReads.answered(peeked.id(), peeked.outcome());
    } else {
      Owner owner = owner();
      if (owner != null) {
        owner.announceTo(from);
      }
    }
  }

  @Nullable Owner owner() {
    return replica == null ? null : replica.owner();
  }
}
