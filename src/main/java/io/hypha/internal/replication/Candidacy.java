package io.hypha.internal.replication;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One attempt to take a range over. It needs a quorum of voters that have their memory, or else
 * every voter. It ends if the seats change.
 *
 * <p>There are two rounds because a replica can promise, restart and forget. A promise that is
 * confirmed after all the others were made shows that the whole quorum held the ballot at one
 * instant, and from that instant no survey can miss it.
 *
 * <p>The candidate promises last, so one that nobody listens to does not unseat a working owner.
 */
final class Candidacy {
  /** Where a message has left the attempt. */
  sealed interface Verdict {
    record Open() implements Verdict {}

    record Won(boolean unanimous, boolean possibleLoss) implements Verdict {}

    record Lost() implements Verdict {}
  }

  private static final Verdict OPEN = new Verdict.Open();
  private static final Verdict LOST = new Verdict.Lost();

  private final Ballot ballot;
  private final Peers peers;
  private final Voter voter;
  private final RangeCopy copy;
  private final long deadline;
  private final Map<Peer, Standing> promises = new LinkedHashMap<>();
  private final Map<Peer, ToReplica.Report> reports = new LinkedHashMap<>();

  /** What the quorum gives if it confirms; null in the first round. */
  private Verdict.@Nullable Won prospect;

  Candidacy(Ballot ballot, Peers peers, Voter voter, RangeCopy copy, long deadline) {
    this.ballot = ballot;
    this.peers = peers;
    this.voter = voter;
    this.copy = copy;
    this.deadline = deadline;
  }

  Ballot ballot() {
    return ballot;
  }

  boolean restsOn(Peer peer) {
    return promises.containsKey(peer);
  }

  /** Asks whoever has not answered. A replica stays silent while it still hears from an owner. */
  Verdict canvass(long now) {
    if (now > deadline) {
      return LOST;
    }
    if (prospect != null) {
      return OPEN;
    }
    for (Peer peer : peers.linkedVoters()) {
      if (!promises.containsKey(peer)) {
        peer.send(new ToReplica.Prepare(ballot));
      }
    }
    return count();
  }

  Verdict promised(Peer from, ToReplica.Promise promise) {
    if (prospect != null || !promise.ballot().equals(ballot) || !from.hasVote()) {
      return OPEN;
    }
    promises.put(from, promise.standing());
    return count();
  }

  Verdict reported(Peer from, ToReplica.Report report) {
    if (prospect == null || !report.ballot().equals(ballot) || !promises.containsKey(from)) {
      return OPEN;
    }
    reports.put(from, report);
    return conclude(prospect);
  }

  private Verdict count() {
    Quorum quorum = peers.quorum();
    int promised = peers.self().bit();
    int intact = voter.votes() ? promised : 0;
    for (Map.Entry<Peer, Standing> each : promises.entrySet()) {
      promised |= each.getKey().bit();
      intact |= each.getValue() == Standing.VOTER ? each.getKey().bit() : 0;
    }
    boolean tooFew = !quorum.isMetBy(intact);
    if (tooFew && !quorum.isAll(promised)) {
      return OPEN;
    }
    if (!voter.promise(ballot, peers.self())) {
      return LOST;
    }
    prospect = new Verdict.Won(tooFew, !quorum.isWitnessedBy(intact));
    promises.keySet().forEach(peer -> peer.send(new ToReplica.Confirm(ballot, copy.position())));
    return conclude(prospect);
  }

  private Verdict conclude(Verdict.Won won) {
    if (reports.size() < promises.size()) {
      return OPEN;
    }
    if (!voter.hasPromised(ballot, peers.self())) {
      return LOST;
    }
    Peer best = peers.self();
    var bestReport = new ToReplica.Report(ballot, copy.position(), List.of());
    for (Map.Entry<Peer, ToReplica.Report> each : reports.entrySet()) {
      if (bestReport.position().isBefore(each.getValue().position())) {
        best = each.getKey();
        bestReport = each.getValue();
      }
    }
    copy.extend(copy.position(), bestReport.records());
    if (copy.position().equals(bestReport.position())) {
      return won;
    }
    // Letting the best copy's holder take over is quicker than fetching all that it has.
    best.send(new ToReplica.Resignation(ballot, ToReplica.Resignation.Heir.YOU));
    return LOST;
  }
}
