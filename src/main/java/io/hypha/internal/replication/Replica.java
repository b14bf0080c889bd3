package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.replication.ToReplica.Resignation.Heir;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * This node's copy of a range's consistent buckets, and its part in choosing the owner.
 *
 * <p>A replica has at most one role, and {@link #vacate} ends whichever it has:
 *
 * <pre>
 * none      → follower   an append under a ballot that it honours
 * none      → candidate  its turn has come, or it was named as successor
 * candidate → owner      a quorum confirmed, and it has the best copy
 * any       → none       a higher ballot, silence, a lost link or a resignation
 * </pre>
 *
 * <p>A change of the seats ends no owner's ballot. The owner hands over when the new quorum is
 * ready, and it is the takeover's promises that shut out the old epoch.
 */
final class Replica {
  /** Between one replica's turn to stand and the next's. */
  private static final long TURN_MILLIS = 150;

  /** At a start, how long the others wait for the preferred owner. */
  private static final long START_GRACE_MILLIS = 1_000;

  /** How the same node's copy of the available buckets stands. */
  interface Companion {
    boolean isWhole();

    boolean isRepairing();
  }

  private record Inbound(Peer from, ToReplica message) {}

  private final Site site;
  private final Peers peers;
  private final Voter voter;
  private final RangeCopy copy;
  private final Transfer transfer;
  private final Companion companion;

  /** Holds at most what the links deliver in one turn of the event loop. */
  private final ArrayDeque<Inbound> inbox = new ArrayDeque<>();

  private @Nullable Follower follower;
  private @Nullable Candidacy candidacy;
  private @Nullable Owner owner;

  /** When the first replica in line may stand. */
  private long vacantFrom;

  private long highestCounter;
  private long surveyAt;

  Replica(Site site, Peers peers, Companion companion, boolean founder) {
    this.site = site;
    this.peers = peers;
    this.companion = companion;
    voter = new Voter(peers, site.nextId(), founder);
    copy = new RangeCopy(site, site.hashSeed, Position.START);
    transfer = new Transfer(site, peers, copy);
    surveyAt = site.now();
    vacantFrom = site.now() + (peers.self().rank() == 0 ? 0 : START_GRACE_MILLIS);
  }

  RangeCopy copy() {
    return copy;
  }

  @Nullable Owner owner() {
    return owner;
  }

  boolean votes() {
    return voter.votes();
  }

  boolean isCatchingUp() {
    return !votes() || transfer.isUnderWay();
  }

  Holding holding() {
    Holding.State state = votes() ? Holding.State.INTACT : Holding.State.EMPTY;
    if (owner != null && owner.isServing()) {
      state = Holding.State.SERVING;
    } else if (follower != null && !isCatchingUp()) {
      state = Holding.State.FOLLOWING;
    }
    return new Holding(
        peers.range().index(),
        state,
        copy.position().ballot().epoch(),
        copy.data().size(),
        copy.data().packedBytes(),
        transfer.keysReceived(),
        transfer.bytesReceived(),
        copy.isAstray());
  }

  /** Compares the copy with its owner's, if that was at the same position. */
  void audit(Peer from, Position position, long digest) {
    run();
    if (follower != null
        && follower.follows(from, position.ballot())
        && copy.position().equals(position)
        && copy.data().digest() != digest
        && !copy.isAstray()) {
      copy.markAstray(true);
      site.shell.strayed(peers.range());
    }
  }

  void reseated(long formerEpoch) {
    if (owner != null) {
      owner.attend();
    } else if (peers.epoch() != formerEpoch) {
      voter.reseated();
      if (follower != null && voter.recognizes(follower.ballot())) {
        follower.report(peers.epoch());
      } else {
        vacate(0);
      }
    }
  }

  /** Gives back what it has taken from the site, as the copy is dropped. */
  void close() {
    vacate(0);
    transfer.discard();
    copy.tail().clear();
  }

  void offer(Peer from, ToReplica message) {
    if (inbox.isEmpty()) {
      site.shell.wakeReplica(peers.range());
    }
    inbox.add(new Inbound(from, message));
  }

  void run() {
    for (Inbound next = inbox.poll(); next != null; next = inbox.poll()) {
      if (next.from().isOpen()) {
        handle(next.from(), next.message());
      }
    }
    if (follower != null) {
      follower.acknowledge(peers.epoch());
    }
  }

  void runOwner() {
    if (owner != null) {
      owner.run();
      Peer successor = owner.readySuccessor();
      if (successor != null) {
        resign(owner, successor);
      }
    }
  }

  void linkUp(Peer peer) {
    vacantFrom = Math.max(vacantFrom, site.now());
    voter.survey();
    if (owner != null) {
      owner.attend();
      owner.announceTo(peer);
    }
  }

  void linkDown(Peer peer) {
    if (owner != null) {
      owner.attend();
    } else if (candidacy != null && candidacy.restsOn(peer)) {
      vacate(0);
    }
    review(site.now());
  }

  void tick(long now) {
    if (now >= surveyAt) {
      surveyAt = now + TURN_MILLIS;
      voter.survey();
    }
    if (candidacy != null) {
      settle(candidacy, candidacy.canvass(now));
    } else if (owner != null) {
      owner.tick(now);
    }
    transfer.tick(now);
    review(now);
  }

  /** Ends a role that has lost its footing, and stands for a vacant range when its turn comes. */
  private void review(long now) {
    if (owner != null && !owner.canReachQuorum(now)) {
      resign(owner, null);
    } else if (follower != null && follower.hasLostOwner(now)) {
      vacate(0);
    }
    if (owner == null && follower == null && candidacy == null && isItsTurn()) {
      stand();
    }
  }

  /**
   * Voters that are fit to own go first, by rank. One that lost its memory can only matter when all
   * are back.
   */
  private boolean isItsTurn() {
    Quorum quorum = peers.quorum();
    int inReach = peers.inReach();
    int ahead = Integer.bitCount(inReach & (peers.self().bit() - 1));
    long turn = votes() && !isUnfit() ? ahead : ahead + quorum.voters().size();
    return !site.isLeaving()
        && peers.self().hasVote()
        && (votes() ? quorum.isMetBy(inReach) : quorum.isAll(inReach))
        && site.now() >= vacantFrom + turn * TURN_MILLIS;
  }

  private boolean isUnfit() {
    return site.clock.isSkewed() || !companion.isWhole() || copy.isAstray();
  }

  private void stand() {
    highestCounter = Math.max(highestCounter, voter.promised().counter()) + 1;
    Ballot ballot =
        new Ballot(peers.epoch(), highestCounter, peers.self().rank(), site.random.nextInt());
    long now = site.now();
    candidacy = new Candidacy(ballot, peers, voter, copy, now + site.limits.heartbeatMillis() * 2);
    settle(candidacy, candidacy.canvass(now));
  }

  private void settle(Candidacy attempt, Candidacy.Verdict verdict) {
    if (verdict instanceof Candidacy.Verdict.Won won) {
      candidacy = null;
      voter.won();
      copy.markAstray(false);
      transfer.discard();
      boolean struckOff =
          peers.seats().forced() && copy.position().ballot().epoch() < peers.epoch();
      owner = new Owner(site, peers, copy, attempt.ballot(), won.unanimous());
      site.shell.tookOver(peers.range(), won.possibleLoss() || struckOff);
    } else if (verdict instanceof Candidacy.Verdict.Lost) {
      vacate(TURN_MILLIS + site.random.nextLong(2 * TURN_MILLIS));
    }
  }

  private void handle(Peer from, ToReplica message) {
    if (message instanceof ToReplica.Append append) {
      if (follow(from, append.ballot())) {
        requireNonNull(follower).append(append);
      }
    } else if (message instanceof ToReplica.Batch batch) {
      if (follower != null && follower.follows(from, batch.ballot())) {
        transfer.receive(batch);
      }
    } else if (message instanceof ToReplica.Prepare prepare) {
      onPrepare(from, prepare.ballot());
    } else if (message instanceof ToReplica.Confirm confirm) {
      onConfirm(from, confirm);
    } else if (message instanceof ToReplica.Promise promise && candidacy != null) {
      settle(candidacy, candidacy.promised(from, promise));
    } else if (message instanceof ToReplica.Report report && candidacy != null) {
      settle(candidacy, candidacy.reported(from, report));
    } else if (message instanceof ToReplica.Refusal refusal) {
      onRefusal(refusal);
    } else if (message instanceof ToReplica.Resignation resignation) {
      onResignation(from, resignation);
    } else if (message instanceof ToReplica.Survey survey && votes()) {
      from.send(new ToReplica.Testimony(survey.id(), voter.promised()));
    } else if (message instanceof ToReplica.Testimony testimony) {
      voter.hear(from, testimony);
    }
  }

  private boolean follow(Peer from, Ballot ballot) {
    if (!voter.recognizes(ballot)) {
      return false;
    }
    // Positions under tied ballots have no order, so the owner must take a higher one.
    if (ballot.ties(copy.position().ballot()) || !voter.honour(ballot)) {
      from.send(new ToReplica.Refusal(ballot, voter.promised()));
      return false;
    }
    if (follower == null || !follower.follows(from, ballot)) {
      vacate(0);
      follower =
          new Follower(
              site,
              from,
              ballot,
              voter,
              copy,
              transfer,
              () -> isUnfit() || companion.isRepairing());
    }
    return true;
  }

  private void onPrepare(Peer from, Ballot ballot) {
    // Of two rivals with one counter the lower rank goes on, or each would yield to the other.
    boolean outranked =
        candidacy != null && candidacy.ballot().ties(ballot) && peers.self().rank() < ballot.rank();
    if (ballot.epoch() != peers.epoch() || owner != null || follower != null || outranked) {
      return;
    }
    if (voter.promise(ballot, from)) {
      vacate(site.limits.heartbeatMillis());
      from.send(new ToReplica.Promise(ballot, voter.standing()));
    } else {
      from.send(new ToReplica.Refusal(ballot, voter.promised()));
    }
  }

  private void onConfirm(Peer from, ToReplica.Confirm confirm) {
    if (!voter.hasPromised(confirm.ballot(), from)) {
      from.send(new ToReplica.Refusal(confirm.ballot(), voter.promised()));
      return;
    }
    long next = copy.tail().after(confirm.position());
    List<LogRecord> lacking =
        next == Tail.NOT_FOUND ? List.of() : copy.tail().from(next, site.limits.windowBytes());
    from.send(new ToReplica.Report(confirm.ballot(), copy.position(), lacking));
  }

  private void onRefusal(ToReplica.Refusal refusal) {
    highestCounter = Math.max(highestCounter, refusal.promised().counter());
    if (owner != null && owner.ballot().equals(refusal.ballot())) {
      resign(owner, null);
    } else if (candidacy != null && candidacy.ballot().equals(refusal.ballot())) {
      vacate(site.random.nextLong(TURN_MILLIS));
    }
  }

  private void onResignation(Peer from, ToReplica.Resignation resignation) {
    Ballot ballot = resignation.ballot();
    if (follower == null ? !voter.hasPromised(ballot, from) : !follower.follows(from, ballot)) {
      return;
    }
    makeWayFor(resignation.heir());
  }

  private void resign(Owner resigning, @Nullable Peer successor) {
    for (Peer peer : resigning.audience()) {
      peer.send(new ToReplica.Resignation(resigning.ballot(), heirTo(peer, successor)));
    }
    makeWayFor(heirTo(peers.self(), successor));
  }

  private static Heir heirTo(Peer told, @Nullable Peer successor) {
    if (successor == null) {
      return Heir.ANYONE;
    }
    return told.equals(successor) ? Heir.YOU : Heir.ANOTHER;
  }

  private void makeWayFor(Heir heir) {
    vacate(heir == Heir.ANYONE ? 0 : site.limits.heartbeatMillis());
    if (heir == Heir.YOU && peers.self().hasVote()) {
      stand();
    }
  }

  /** Ends the present role, and lets some time pass before this replica stands. */
  private void vacate(long waitMillis) {
    vacantFrom = site.now() + waitMillis;
    candidacy = null;
    follower = null;
    transfer.suspend();
    // Cleared first: the answers that it gives as it ends may bring new requests.
    Owner deposed = owner;
    owner = null;
    if (deposed != null) {
      deposed.end();
    }
  }
}
