package io.hypha.internal.replication;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The owner's view of one replica over one link, and the stream of records that it sends there. */
final class Feed {
  private enum State {
    /** Where the replica stands is not known. */
    PROBING,
    STREAMING,
    /** It is off the tail, and waits for its turn to take a whole copy. */
    QUEUED,
    COPYING
  }

  private final Site site;
  private final Peer peer;
  private final Ballot ballot;
  private final boolean unanimous;
  private final RangeCopy copy;

  private State state = State.PROBING;
  private @Nullable WholeCopy wholeCopy;
  private long chunkSentAt;

  /** The number on the tail of the next record to send. */
  private long next;

  private long roundSent;
  private long heartbeatAt;
  private long heardAt;

  private @Nullable Standing standing;
  private boolean leaving;
  private long sequence;
  private long round;

  Feed(Site site, Peer peer, Ballot ballot, boolean unanimous, RangeCopy copy) {
    this.site = site;
    this.peer = peer;
    this.ballot = ballot;
    this.unanimous = unanimous;
    this.copy = copy;
    heardAt = site.now();
    heartbeatAt = heardAt;
  }

  Peer peer() {
    return peer;
  }

  /** The newest record that it acknowledged as a voter. */
  long sequence() {
    return sequence;
  }

  /** The newest round that it echoed as a voter. */
  long round() {
    return round;
  }

  /** Whether a new record would reach it and count. */
  boolean isFollowing() {
    return state == State.STREAMING && standing == Standing.VOTER;
  }

  boolean isLeaving() {
    return leaving;
  }

  /** Whether it votes, or can come to vote with this owner's help alone. */
  boolean isPromising(long now) {
    return standing != Standing.LOST && now - heardAt <= site.limits.silenceMillis();
  }

  /** Takes an answer, and says whether there is now something to send. */
  boolean acknowledge(ToOwner.Ack ack) {
    heardAt = site.now();
    leaving = ack.leaving();
    if (standing == null || standing.compareTo(ack.standing()) < 0) {
      standing = ack.standing();
    }
    if (ack.standing() == Standing.VOTER) {
      round = Math.max(round, ack.round());
      // An older ballot's record is safe only once one of this ballot follows it on a majority.
      if (ack.position().ballot().equals(ballot)) {
        sequence = Math.max(sequence, ack.position().sequence());
      }
    }
    // During a copy, a gap may answer a probe from before it. A real one stalls the copy.
    if (state == State.PROBING || (ack.gap() && state != State.COPYING)) {
      next = copy.tail().after(ack.position());
      state = next == Tail.NOT_FOUND ? State.QUEUED : State.STREAMING;
      return true;
    }
    return false;
  }

  void acknowledge(ToOwner.ChunkAck ack) {
    if (wholeCopy != null) {
      wholeCopy.acknowledge(ack);
      if (wholeCopy.isDone()) {
        endCopy(State.STREAMING);
        heartbeatAt = site.now();
      }
    }
  }

  /** Sends what the replica lacks, as far as the link has room. */
  void send(long now, long stable, long wantedRound) {
    Tail tail = copy.tail();
    boolean stalled =
        wholeCopy != null
            && wholeCopy.isWaiting()
            && now - chunkSentAt > site.limits.silenceMillis();
    if (stalled || (takesRecords() && next < tail.first())) {
      endCopy(State.PROBING);
      heartbeatAt = now;
    }
    if (state == State.QUEUED && site.copies.hasRoom() && peer.isWritable()) {
      site.copies.take(1);
      state = State.COPYING;
      wholeCopy = new WholeCopy(site.nextCopy(), copy);
      next = tail.end();
    }
    while (takesRecords() && next < tail.end() && peer.isWritable()) {
      append(now, tail.from(next, site.limits.batchBytes()), stable, wantedRound);
    }
    // A chunk shows the data at the head, so every record up to the head must precede it.
    if (wholeCopy != null && !wholeCopy.isWaiting() && next == tail.end() && peer.isWritable()) {
      chunkSentAt = now;
      peer.send(wholeCopy.next(ballot, site.limits.batchBytes()));
    }
    if (now >= heartbeatAt || (roundSent < wantedRound && peer.isWritable())) {
      append(now, List.of(), stable, wantedRound);
    }
  }

  void close() {
    endCopy(State.PROBING);
  }

  private boolean takesRecords() {
    return state == State.STREAMING || state == State.COPYING;
  }

  private void append(long now, List<LogRecord> records, long stable, long wantedRound) {
    Position head = copy.position();
    Position previous = takesRecords() ? copy.tail().before(next) : head;
    next += records.size();
    roundSent = wantedRound;
    heartbeatAt = now + site.limits.heartbeatMillis();
    peer.send(
        new ToReplica.Append(
            ballot,
            previous,
            records,
            head.sequence(),
            stable,
            wantedRound,
            unanimous,
            wholeCopy != null));
  }

  private void endCopy(State then) {
    if (wholeCopy != null) {
      wholeCopy = null;
      site.copies.release(1);
    }
    state = then;
  }
}
