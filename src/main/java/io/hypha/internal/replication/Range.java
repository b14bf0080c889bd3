package io.hypha.internal.replication;

import io.hypha.internal.link.Link;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import org.jspecify.annotations.Nullable;

/** All that one node does for one range: it routes requests, and holds a replica if it is one. */
final class Range {
  private final Peers peers;
  private final Router router;
  private final ReplicaReads replicaReads;
  private final @Nullable Replica replica;

  Range(Site site, RangeId id, Assignment assignment) {
    peers =
        new Peers(id, assignment.ring().replicasOf(id), assignment.self(), this::receivedFromSelf);
    router = new Router(site, peers);
    replica =
        peers.self().isReplica()
            ? new Replica(
                site, peers, assignment.ring().epoch(), assignment.hashSeed(), assignment.founder())
            : null;
    replicaReads = new ReplicaReads(site, peers, replica, assignment.near());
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
    if (!request.operation().isWrite() && (level == Level.ONE || level == Level.FASTEST)) {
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
    } else if (replica != null && from.isReplica()) {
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
