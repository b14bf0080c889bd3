package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Descent;
import io.hypha.internal.store.Difference;
import io.hypha.internal.store.Sketch;
import io.hypha.internal.store.Store;
import org.jspecify.annotations.Nullable;

/**
 * A holder's pull of a whole copy of the consistent buckets, one batch at a time. Each pull carries
 * a Merkle sketch of its old copy, so only the entries that differ travel.
 *
 * <p>The copy is built aside, from batches and the live records between them. Until it is complete
 * the holder keeps its old data and reports its old position, so a transfer that breaks off loses
 * nothing. What is built stays too: it goes on from there, from any owner whose tail still has the
 * records that were missed.
 */
final class Transfer implements Transfers.Puller {
  private record Source(Peer owner, Ballot ballot) {}

  private final Site site;
  private final Peers peers;
  private final RangeCopy copy;

  /** Set while the transfer is queued or running. */
  private @Nullable Source source;

  private @Nullable RangeCopy staged;
  private Cursor cursor = Cursor.START;
  private Descent descent = new Descent(Store.START);

  /** What the last pull carried. */
  private @Nullable Sketch sketch;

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

  @Override
  public boolean isUrgent() {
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

  @Override
  public void pull(int maxKeys, int maxBytes, long until) {
    Source from = requireNonNull(source);
    awaitedUntil = until;
    sketch = copy.data().isEmpty() ? null : descent.sketch(oldStore(), maxBytes);
    from.owner()
        .send(
            new ToOwner.Pull(
                from.ballot(), ++number, position(), cursor, inStep, sketch, maxKeys, maxBytes));
  }

  void receive(ToReplica.Batch batch) {
    if (awaitedUntil == Long.MAX_VALUE || batch.number() != number) {
      return;
    }
    awaitedUntil = Long.MAX_VALUE;
    keysReceived += batch.difference().entries().size();
    bytesReceived += batch.difference().bytes();
    site.transfers.received(batch.difference());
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
    Difference difference = batch.difference();
    if (!difference.isIntact()) {
      return false;
    }
    if (batch.from().isStart()) {
      unstage();
      staged = copy.blankAt(batch.at());
    }
    if (staged == null || !batch.from().equals(cursor) || !batch.at().equals(staged.position())) {
      return false;
    }
    staged.data().load(batch.bucket(), difference.entries(), difference.size());
    if (sketch != null) {
      staged
          .data()
          .load(batch.bucket(), difference.select(oldStore(), sketch, true), difference.size());
      site.antiEntropy.countRepaired(difference.entries().size());
    }
    if (sketch != null && batch.next().bucket() == cursor.bucket()) {
      descent.advance(oldStore(), sketch, difference);
    } else {
      descent = new Descent(batch.next().hash());
    }
    cursor = batch.next();
    inStep = true;
    return true;
  }

  private Store oldStore() {
    return copy.data().orEmpty(new BucketId(cursor.bucket()));
  }

  private void finish(RangeCopy complete) {
    // A copy that arrives late must not undo records that were acknowledged since.
    if (copy.position().isBefore(complete.position())
        || copy.position().equals(complete.position())) {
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
    descent = new Descent(Store.START);
  }
}
