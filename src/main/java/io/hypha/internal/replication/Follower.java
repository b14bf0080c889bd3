package io.hypha.internal.replication;

import org.jspecify.annotations.Nullable;

/**
 * A replica's side of following one owner, under one ballot and over one link.
 *
 * <p>A whole copy is built aside, from chunks and the live records between them. Until it is
 * complete the replica keeps its old data and reports its old position, so a copy that breaks off
 * loses nothing.
 */
final class Follower {
  private final Site site;
  private final Peer owner;
  private final Ballot ballot;
  private final Voter voter;
  private final RangeCopy copy;

  private @Nullable RangeCopy staged;
  private long stagedCopy;
  private int nextChunk;
  private long round;
  private boolean gap;
  private boolean ackDue;
  private long heardAt;

  Follower(Site site, Peer owner, Ballot ballot, Voter voter, RangeCopy copy) {
    this.site = site;
    this.owner = owner;
    this.ballot = ballot;
    this.voter = voter;
    this.copy = copy;
    heardAt = site.now();
  }

  boolean follows(Peer peer, Ballot claimed) {
    return owner.equals(peer) && ballot.equals(claimed);
  }

  boolean hasLostOwner(long now) {
    return !owner.isOpen() || now - heardAt > site.limits.silenceMillis();
  }

  boolean isCopying() {
    return staged != null;
  }

  void append(ToReplica.Append append) {
    if (!append.copying()) {
      dropStaged();
    }
    RangeCopy target = staged == null ? copy : staged;
    gap = !target.extend(append.previous(), append.records());
    if (gap) {
      dropStaged();
    } else {
      target.tail().trim(append.stable(), Long.MAX_VALUE);
    }
    voter.followed(append, copy.position());
    round = Math.max(round, append.round());
    ackDue = true;
  }

  void load(ToReplica.Chunk chunk) {
    if (chunk.index() == 0 && chunk.copy() > stagedCopy) {
      dropStaged();
      staged = copy.blankAt(chunk.at());
      stagedCopy = chunk.copy();
      nextChunk = 0;
    }
    if (staged == null
        || chunk.copy() != stagedCopy
        || chunk.index() != nextChunk
        || !chunk.at().equals(staged.position())) {
      return;
    }
    staged.data().load(chunk.bucket(), chunk.entries(), chunk.bucketSize());
    nextChunk++;
    gap = false;
    // A copy that arrives late must not undo records that were acknowledged since.
    if (chunk.last() && copy.position().isBefore(staged.position())) {
      copy.replaceWith(staged);
      staged = null;
    } else if (chunk.last()) {
      dropStaged();
    }
    owner.send(new ToOwner.ChunkAck(ballot, stagedCopy, chunk.index()));
  }

  /** Answers, once, all the appends since the last call. */
  void acknowledge() {
    if (ackDue) {
      ackDue = false;
      heardAt = site.now();
      owner.send(
          new ToOwner.Ack(ballot, copy.position(), round, voter.standing(), gap, site.isLeaving()));
    }
  }

  void dropStaged() {
    if (staged != null) {
      staged.tail().clear();
      staged = null;
    }
  }
}
