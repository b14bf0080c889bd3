package io.hypha.internal.replication;

import java.util.function.BooleanSupplier;

/** A holder's side of following one owner, under one ballot and over one link. */
final class Follower {
  private final Site site;
  private final Peer owner;
  private final Ballot ballot;
  private final Voter voter;
  private final RangeCopy copy;
  private final Transfer transfer;
  private final BooleanSupplier reluctant;
  private long round;
  private boolean gap;
  private boolean ackDue;
  private long heardAt;

  Follower(
      Site site,
      Peer owner,
      Ballot ballot,
      Voter voter,
      RangeCopy copy,
      Transfer transfer,
      BooleanSupplier reluctant) {
    this.site = site;
    this.owner = owner;
    this.ballot = ballot;
    this.voter = voter;
    this.copy = copy;
    this.transfer = transfer;
    this.reluctant = reluctant;
    heardAt = site.now();
  }

  Ballot ballot() {
    return ballot;
  }

  boolean follows(Peer peer, Ballot claimed) {
    return owner.equals(peer) && ballot.equals(claimed);
  }

  boolean hasLostOwner(long now) {
    return !owner.isOpen() || now - heardAt > site.limits.silenceMillis();
  }

  void append(ToReplica.Append append) {
    gap = copy.isAstray() || !copy.extend(append.previous(), append.records());
    if (gap) {
      transfer.append(owner, append);
    } else {
      copy.tail().trim(append.stable(), Long.MAX_VALUE);
      if (transfer.isUnderWay()) {
        transfer.discard();
      }
    }
    voter.followed(append, copy.position());
    round = Math.max(round, append.round());
    ackDue = true;
  }

  /** Answers, once, all the appends since the last call. */
  void acknowledge(long epoch) {
    if (ackDue) {
      ackDue = false;
      heardAt = site.now();
      report(epoch);
    }
  }

  void report(long epoch) {
    owner.send(
        new ToOwner.Ack(
            ballot,
            copy.position(),
            transfer.position(),
            round,
            epoch,
            voter.standing(),
            gap,
            copy.isAstray(),
            site.isLeaving(),
            reluctant.getAsBoolean()));
  }
}
