package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.ring.NodeId;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Takes this node's requests for one range to its owner, in order, and holds them while there is
 * none. A write is sent again only if an owner declined it.
 *
 * <p>Requests go to one owner at a time. The next gets none until the last has answered or declined
 * all of its own, so a failover does not reorder them. A client's callback may submit again, so
 * every method takes a request out of its queues before finishing it.
 *
 * <p>A range has two, since an available bucket's requests must not wait behind a consistent one's.
 * With no owner in reach, theirs go to a stand-in: the first voter in reach, or else this node.
 */
final class Router {
  static final int CONSISTENT = 0;
  static final int AVAILABLE = 1;

  private static final int MAX_IN_FLIGHT = 1024;
  private static final int IDLE_SEEK_BEATS = 60;

  private record Route(Peer owner, Ballot ballot) {
    boolean isStandIn() {
      return ballot.equals(Ballot.NONE);
    }
  }

  private final Site site;
  private final Peers peers;
  private final int lane;
  private final ArrayDeque<Request> waiting = new ArrayDeque<>();
  private final Numbered<Request> inFlight = new Numbered<>();
  private final TreeMap<Long, Request> returned = new TreeMap<>();
  private long bytesInFlight;

  /** The id of the latest write that was acknowledged. */
  private long lastWritten = -1;

  private @Nullable Route known;

  /** Where the requests in flight went. */
  private @Nullable Route taken;

  private long soughtAt;

  /** Since when no owner is known. */
  private long vacantFrom;

  Router(Site site, Peers peers, int lane) {
    this.lane = lane;
    // A node that has just started first gives its links time to come up.
    vacantFrom = site.now() + site.limits.linkTimeout().toMillis();
    this.site = site;
    this.peers = peers;
    soughtAt = site.now() - site.limits.heartbeatMillis();
  }

  /** Which of a range's routers sent a request. */
  static int laneOf(long forwardId) {
    return (int) forwardId & 1;
  }

  @Nullable NodeId owner() {
    return known == null ? null : known.owner().id();
  }

  /** The epoch under which the range is served, as far as this node knows; 0 if it is not. */
  long servedEpoch() {
    return known == null ? 0 : known.ballot().epoch();
  }

  void submit(Request request) {
    waiting.add(request);
    dispatch();
  }

  void announced(Peer owner, Ballot ballot) {
    if (known == null || known.ballot().isBelow(ballot)) {
      known = new Route(owner, ballot);
      dispatch();
    }
  }

  void replied(long forwardId, Outcome outcome) {
    long id = forwardId >> 1;
    Request request = land(id);
    if (request != null) {
      if (outcome instanceof Result && request.operation().isWrite()) {
        lastWritten = Math.max(lastWritten, id);
      }
      request.finish(site, outcome);
      dispatch();
    }
  }

  void declined(long forwardId) {
    long id = forwardId >> 1;
    Request request = land(id);
    if (request != null) {
      returned.put(id, request);
      if (Objects.equals(known, taken)) {
        forget();
      }
      dispatch();
    }
  }

  /** The links or the seats have changed, so another node may be the one to stand in. */
  void reconsider() {
    if (known != null && known.isStandIn()) {
      forget();
    }
  }

  void linkDown(Peer peer) {
    if (known != null && known.owner().equals(peer)) {
      forget();
    }
    if (taken == null || !taken.owner().equals(peer)) {
      return;
    }
    for (long id = inFlight.first(), end = inFlight.end(); id < end; id++) {
      Request request = land(id);
      if (request != null && request.operation().isWrite()) {
        String why = "the link to " + peer.id() + ", owner of " + peers.range() + ", broke";
        request.finish(site, Failures.of(true, why));
      } else if (request != null) {
        returned.put(id, request);
      }
    }
    dispatch();
  }

  void tick(long now) {
    boolean vacant = known == null || known.isStandIn();
    if (lane == AVAILABLE && !vacant && waiting.isEmpty() && inFlight.isEmpty()) {
      return;
    }
    while (!inFlight.isEmpty() && inFlight.get(inFlight.first()).deadline() <= now) {
      Request request = requireNonNull(land(inFlight.first()));
      String why = "the owner of " + peers.range() + " did not answer in time";
      request.finish(site, Failures.of(request.operation().isWrite(), why));
    }
    dispatch();
    while (!waiting.isEmpty() && waiting.element().deadline() <= now) {
      waiting.remove().finish(site, Failures.notApplied(whyStuck()));
    }
    // An owner announces itself unasked, so this only makes up for an announcement that was missed.
    long beats = vacant || !waiting.isEmpty() ? 1 : IDLE_SEEK_BEATS;
    if (now >= soughtAt + beats * site.limits.heartbeatMillis()) {
      soughtAt = now;
      peers.linkedVoters().forEach(peer -> peer.send(new Routing.Seek()));
      peers.self().send(new Routing.Seek());
    }
  }

  /** Answers every request, as the node closes. */
  void abandon(String why) {
    known = null;
    while (!inFlight.isEmpty()) {
      Request request = requireNonNull(land(inFlight.first()));
      request.finish(site, Failures.of(request.operation().isWrite(), why));
    }
    requeue();
    for (Request request = waiting.poll(); request != null; request = waiting.poll()) {
      request.finish(site, Failures.notApplied(why));
    }
  }

  /** Sends what may be sent now. */
  void dispatch() {
    requeue();
    if (lane == AVAILABLE && known == null && !waiting.isEmpty()) {
      known = standIn();
    }
    while (!waiting.isEmpty() && known != null && isOpen(known)) {
      taken = known;
      Request request = waiting.remove();
      long id = inFlight.add(request);
      bytesInFlight += request.weight();
      known
          .owner()
          .send(
              new ToOwner.Forward(
                  known.ballot(),
                  id << 1 | lane,
                  request.bucket(),
                  request.operation(),
                  request.level(),
                  request.minReplicas(),
                  request.deadline() - site.now()));
    }
  }

  private void forget() {
    if (known != null && !known.isStandIn()) {
      vacantFrom = site.now();
    }
    known = null;
  }

  /** It waits a little first: for a takeover, or for a link that has only blinked. */
  private @Nullable Route standIn() {
    long grace = site.limits.graceMillis() / (peers.quorum().isMetBy(peers.inReach()) ? 1 : 2);
    if (site.now() < vacantFrom + grace
        && site.now()
            < waiting.element().deadline() - site.limits.requestTimeout().toMillis() / 2) {
      return null;
    }
    Peer first = peers.linkedVoters().isEmpty() ? peers.self() : peers.linkedVoters().get(0);
    return new Route(
        peers.self().hasVote() && peers.self().rank() < first.rank() ? peers.self() : first,
        Ballot.NONE);
  }

  private void requeue() {
    if (!returned.isEmpty() && inFlight.isEmpty()) {
      // A write at a lower level can be acknowledged before an earlier read. Sent again, that read
      // would see it.
      List<Request> overtaken = List.copyOf(returned.headMap(lastWritten).values());
      returned.tailMap(lastWritten, true).descendingMap().values().forEach(waiting::addFirst);
      returned.clear();
      String why = peers.range() + " changed owner, and a later write had overtaken this request";
      overtaken.forEach(request -> request.finish(site, Failures.notApplied(why)));
    }
  }

  private boolean isOpen(Route route) {
    return route.owner().isWritable()
        && (inFlight.isEmpty()
            || (route.equals(taken)
                && returned.isEmpty()
                && bytesInFlight < site.limits.windowBytes()
                && inFlight.end() - inFlight.first() < MAX_IN_FLIGHT));
  }

  private @Nullable Request land(long id) {
    Request request = inFlight.remove(id);
    if (request != null) {
      bytesInFlight -= request.weight();
    }
    return request;
  }

  private String whyStuck() {
    if (lane == CONSISTENT && !peers.quorum().isMetBy(peers.inReach())) {
      int majority = peers.seats().replicas().size() / 2 + 1;
      return peers.describeReach()
          + " and an owner needs "
          + (peers.seats().joint() ? "a majority of both the old and the new" : majority);
    }
    return known == null
        ? peers.describeReach() + " but no owner in reach; too few may have their data"
        : "the owner of " + peers.range() + " is not keeping up";
  }
}
