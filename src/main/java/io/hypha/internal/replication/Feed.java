package io.hypha.internal.replication;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The owner's view of one holder over one link, and the stream of records that it sends there. */
final class Feed {
  private enum State {
    /** Where the holder stands is not known. */
    PROBING,
    STREAMING,
    /** It is off the tail, and must pull a copy. */
    ADRIFT,
    /** The records go to the copy that it is pulling. */
    COPYING
  }

  private final Site site;
  private final Peer peer;
  private final int bit;
  private final Ballot ballot;
  private final boolean unanimous;
  private final RangeCopy copy;
  private State state = State.PROBING;
  private ToOwner.@Nullable Pull pull;

  /** The sequence number from which the copy has been fed. */
  private long copyFrom;

  /** The number on the tail of the next record to send. */
  private long next;

  private long roundSent;
  private long heartbeatAt;
  private long heardAt;
  private @Nullable Standing standing;
  private long epoch;
  private boolean leaving;
  private boolean reluctant;
  private long sequence;
  private long round;
  private long spared;

  Feed(Site site, Peer peer, int bit, Ballot ballot, boolean unanimous, RangeCopy copy) {
    this.site = site;
    this.peer = peer;
    this.bit = bit;
    this.ballot = ballot;
    this.unanimous = unanimous;
    this.copy = copy;
    heardAt = site.now();
    heartbeatAt = heardAt;
  }

  Peer peer() {
    return peer;
  }

  /** Its place in the sets of the owner's quorum; 0 if it has no vote there. */
  int bit() {
    return bit;
  }

  /** The newest record that it acknowledged as a voter. */
  long sequence() {
    return sequence;
  }

  /** The newest round that it echoed as a voter. */
  long round() {
    return round;
  }

  /** The newest record that it has no use for. */
  long spared() {
    return spared;
  }

  /** The epoch of the range's seats, as it knows them. */
  long epoch() {
    return epoch;
  }

  /** Whether a new record would reach it, and count if it has a vote. */
  boolean isFollowing() {
    return state == State.STREAMING && standing == Standing.VOTER;
  }

  boolean isLeaving() {
    return leaving;
  }

  boolean isReluctant() {
    return reluctant;
  }

  /** Whether a call of {@link #send} is due, even with nothing new. */
  boolean isDue(long now) {
    return now >= heartbeatAt;
  }

  /** Whether it votes, or can come to vote with this owner's help alone. */
  boolean isPromising(long now) {
    return standing != Standing.LOST && now - heardAt <= site.limits.silenceMillis();
  }

  /** Takes an answer, and says whether there is now something to send. */
  boolean acknowledge(ToOwner.Ack ack) {
    heardAt = site.now();
    leaving = ack.leaving();
    reluctant = ack.reluctant();
    epoch = Math.max(epoch, ack.epoch());
    // A voter's standing only rises. A newcomer's falls if it drops its copy and is asked again.
    if (standing == null || bit == 0 || standing.compareTo(ack.standing()) < 0) {
      standing = ack.standing();
    }
    Position position = ack.position();
    boolean ours = position.ballot().equals(ballot);
    if (ack.standing() == Standing.VOTER) {
      round = Math.max(round, ack.round());
      // An older ballot's record is safe only once one of this ballot follows it on a majority.
      if (ours) {
        sequence = Math.max(sequence, position.sequence());
      }
    }
    if (state == State.COPYING && ours && !ack.astray() && position.sequence() >= copyFrom) {
      state = State.STREAMING;
    }
    // A copy that has missed records says so when it pulls.
    if (state != State.COPYING && (state != State.STREAMING || ack.gap())) {
      return locate(position, ack.astray(), ack.staged());
    }
    Position fed = state == State.COPYING ? ack.staged() : position;
    if (fed.ballot().equals(ballot)) {
      spared = Math.max(spared, fed.sequence());
    }
    return false;
  }

  private boolean locate(Position position, boolean astray, Position staged) {
    State before = state;
    next = astray ? Tail.NOT_FOUND : copy.tail().after(position);
    if (next != Tail.NOT_FOUND) {
      state = State.STREAMING;
      spared = position.sequence();
      return true;
    }
    state = State.ADRIFT;
    spared = copy.tail().after(staged) == Tail.NOT_FOUND ? Long.MAX_VALUE : staged.sequence();
    if (before != State.ADRIFT) {
      heartbeatAt = site.now();
    }
    return before != State.ADRIFT;
  }

  void pulled(ToOwner.Pull request) {
    if (pull == null || pull.number() < request.number()) {
      pull = request;
    }
  }

  /** Sends the records that the holder lacks, as far as the link has room. */
  void send(long now, long stable, long wantedRound) {
    Tail tail = copy.tail();
    if (takesRecords() && next < tail.first()) {
      state = State.PROBING;
      heartbeatAt = now;
    }
    if (pull != null && isOffTail() && (state == State.ADRIFT || !pull.inStep())) {
      pull = resume(pull);
    }
    while (takesRecords() && next < tail.end() && peer.isWritable()) {
      append(now, tail.from(next, site.limits.batchBytes()), stable, wantedRound);
    }
    if (now >= heartbeatAt || (roundSent < wantedRound && peer.isWritable())) {
      append(now, List.of(), stable, wantedRound);
    }
  }

  /** Goes on from where the holder's copy stands if the tail reaches that far, else begins anew. */
  private ToOwner.Pull resume(ToOwner.Pull request) {
    Tail tail = copy.tail();
    long after = request.from().isStart() ? Tail.NOT_FOUND : tail.after(request.staged());
    state = State.COPYING;
    next = after == Tail.NOT_FOUND ? tail.end() : after;
    copyFrom = tail.before(next).sequence();
    spared = copyFrom;
    return request.inStepFrom(after == Tail.NOT_FOUND ? Cursor.START : request.from());
  }

  /**
   * The pull to answer now. A batch shows the data at the head, so every record must precede it.
   */
  ToOwner.@Nullable Pull duePull() {
    return state == State.COPYING && next == copy.tail().end() && peer.isWritable() ? pull : null;
  }

  /** Answers {@link #duePull}, after the record that was made for it, if one was. */
  void answer(ToOwner.Pull request, Slice slice, long now, long stable) {
    if (next < copy.tail().end()) {
      append(now, copy.tail().from(next, Long.MAX_VALUE), stable, roundSent);
    }
    pull = null;
    peer.send(slice.asBatch(ballot, request.number(), copy.position()));
    if (slice.last()) {
      append(now, List.of(), stable, roundSent);
    }
  }

  private boolean takesRecords() {
    return state == State.STREAMING || state == State.COPYING;
  }

  private boolean isOffTail() {
    return state == State.ADRIFT || state == State.COPYING;
  }

  private void append(long now, List<LogRecord> records, long stable, long wantedRound) {
    Position head = copy.position();
    Position previous = takesRecords() ? copy.tail().before(next) : head;
    next += records.size();
    roundSent = wantedRound;
    // On the beat, so that the heartbeats of idle ranges share one write.
    long beat = site.limits.heartbeatMillis();
    heartbeatAt = now + beat - Math.floorMod(now, beat);
    peer.send(
        new ToReplica.Append(
            ballot,
            previous,
            records,
            head.sequence(),
            stable,
            wantedRound,
            unanimous,
            isOffTail()));
  }
}
