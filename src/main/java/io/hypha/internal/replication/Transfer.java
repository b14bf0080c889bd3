package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/**
 * A holder's pull of a whole copy, one batch at a time.
 *
 * <p>The copy is built aside, from batches and the live records between them. Until it is complete
 * the holder keeps its old data and reports its old position, so a transfer that breaks off loses
 * nothing. What is built stays too: it goes on from there, from any owner whose tail still has the
 * records that were missed.
 */
final class Transfer {
  private record Source(Peer owner, Ballot ballot) {}

  private final Site site;
  private final Peers peers;
  private final RangeCopy copy;

  /** Set while the transfer is queued or running. */
  private @Nullable Source source;

  private @Nullable RangeCopy staged;
  private Cursor cursor = Cursor.START;

  /** Whether the staged copy has missed none of the records that its source has sent. */
  private boolean inStep;

  private long number;
  private long awaitedUntil = Long.MAX_VALUE;
  private long keysReceived;
  private long bytesReceived;

  Transfer(Site site, Peers peers, RangeCopy copy) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
  }

  boolean isUnderWay() {
    return source != null || staged != null;
  }

  /** Whether a quorum is waiting for it, and not just a rebalance. */
  boolean isUrgent() {
    return peers.self().hasVote();
  }

  /** How far the records have brought the copy; the start if there is none. */
  Position position() {
    return staged == null ? Position.START : staged.position();
  }

  long keysReceived() {
    return keysReceived;
  }

  long bytesReceived() {
    return bytesReceived;
  }

  /** Takes an append that does not follow from the holder's own copy. */
  void append(Peer owner, ToReplica.Append append) {
    if (staged != null && staged.extend(append.previous(), append.records())) {
      staged.tail().trim(append.stable(), Long.MAX_VALUE);
    } else {
      inStep = false;
    }
    if (append.offTail() && source == null) {
      source = new Source(owner, append.ballot());
      site.transfers.enqueue(this);
    }
  }

  /** Asks for the next batch, now that it is this transfer's turn. */
  void pull(int maxKeys, int maxBytes, long until) {
    Source from = requireNonNull(source);
    awaitedUntil = until;
    from.owner()
        .send(
            new ToOwner.Pull(
                from.ballot(), ++number, position(), cursor, inStep, maxKeys, maxBytes));
  }

  void receive(ToReplica.Batch batch) {
    if (awaitedUntil == Long.MAX_VALUE || batch.number() != number) {
      return;
    }
    awaitedUntil = Long.MAX_VALUE;
    keysReceived += batch.entries().size();
    bytesReceived += batch.bytes();
    site.transfers.received(batch);
    if (!load(batch)) {
      retry();
    } else if (batch.isLast()) {
      finish(requireNonNull(staged));
    } else {
      site.transfers.proceed(this);
    }
  }

  void tick(long now) {
    if (now > awaitedUntil) {
      retry();
    }
  }

  /** Gives up its turn, as its source is gone, and keeps what it has. */
  void suspend() {
    inStep = false;
    awaitedUntil = Long.MAX_VALUE;
    if (source != null) {
      source = null;
      site.transfers.withdraw(this);
    }
  }

  /** Ends the transfer, as the holder has no need of it. */
  void discard() {
    suspend();
    unstage();
  }

  /** A batch is a fact about one position and one stretch of the scan, whoever sent it and when. */
  private boolean load(ToReplica.Batch batch) {
    if (!batch.isIntact()) {
      return false;
    }
    if (batch.from().isStart()) {
      unstage();
      staged = copy.blankAt(batch.at());
    }
    if (staged == null || !batch.from().equals(cursor) || !batch.at().equals(staged.position())) {
      return false;
    }
    staged.data().load(batch.bucket(), batch.entries(), batch.bucketSize());
    cursor = batch.next();
    inStep = true;
    return true;
  }

  private void finish(RangeCopy complete) {
    // A copy that arrives late must not undo records that were acknowledged since.
    if (copy.position().isBefore(complete.position())) {
      copy.replaceWith(complete);
      staged = null;
    }
    discard();
  }

  private void retry() {
    inStep = false;
    awaitedUntil = Long.MAX_VALUE;
    site.transfers.retry(this);
  }

  private void unstage() {
    if (staged != null) {
      staged.tail().clear();
      staged = null;
    }
    cursor = Cursor.START;
  }
}
