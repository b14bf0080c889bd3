package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Marks;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Descent;
import io.hypha.internal.store.Difference;
import io.hypha.internal.store.Entry;
import io.hypha.internal.store.Sketch;
import io.hypha.internal.store.Store;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One holder's pull from one other node. It asks for the roots of that node's trees, descends each
 * available bucket that differs, and merges what it finds. At the end it has all that the other had
 * at the start, and so may take its marks.
 */
final class Reconciliation implements Transfers.Puller {
  enum State {
    RUNNING,
    DONE,
    FAILED
  }

  private final Site site;
  private final Peer peer;
  private final AvailableCopy copy;
  private final Intake intake;
  private final Transfers turns;
  private final boolean urgent;
  private final ArrayDeque<BucketId> differing = new ArrayDeque<>();

  private State state = State.RUNNING;
  private ToRepair.@Nullable Summary summary;
  private Descent descent = new Descent(Store.START);
  private @Nullable Sketch sketch;
  private long question;
  private long awaitedUntil;
  private long keysReceived;
  private long bytesReceived;
  private long keysChanged;

  /** {@code turns} limits the descent; the probe waits for nothing. */
  Reconciliation(
      Site site, Peer peer, AvailableCopy copy, Intake intake, Transfers turns, boolean urgent) {
    this.site = site;
    this.peer = peer;
    this.copy = copy;
    this.intake = intake;
    this.turns = turns;
    this.urgent = urgent;
    question = site.nextId();
    awaitedUntil = site.now() + site.limits.silenceMillis();
    peer.send(new ToRepair.Probe(question));
  }

  Peer peer() {
    return peer;
  }

  State state() {
    return state;
  }

  /** Call it once the pull is done. */
  ToRepair.Summary summary() {
    return requireNonNull(summary);
  }

  boolean hasDescended() {
    return sketch != null;
  }

  long keysReceived() {
    return keysReceived;
  }

  long bytesReceived() {
    return bytesReceived;
  }

  long keysChanged() {
    return keysChanged;
  }

  boolean isOverdue(long now) {
    return now > awaitedUntil;
  }

  void received(ToRepair.Summary theirs) {
    if (!isAwaited(theirs.id())) {
      return;
    }
    summary = theirs;
    copy.learn(theirs.knowledge());
    Stream.concat(theirs.roots().keySet().stream(), copy.data().buckets().keySet().stream())
        .distinct()
        .filter(
            bucket ->
                theirs.roots().getOrDefault(bucket, 0L) != copy.data().orEmpty(bucket).digest())
        .sorted(Comparator.comparingLong(BucketId::value))
        .forEach(differing::add);
    if (theirs.copy() == 0 || differing.isEmpty()) {
      finish();
    } else {
      turns.enqueue(this);
    }
  }

  @Override
  public boolean isUrgent() {
    return urgent;
  }

  @Override
  public void pull(int maxKeys, int maxBytes, long until) {
    BucketId bucket = differing.element();
    sketch = descent.sketch(copy.data().orEmpty(bucket), maxBytes);
    question = site.nextId();
    awaitedUntil = until;
    peer.send(new ToRepair.Ask(question, bucket, sketch, maxKeys, maxBytes));
  }

  void received(ToRepair.Answer answer) {
    if (!isAwaited(answer.id())) {
      return;
    }
    Difference difference = answer.difference();
    turns.received(difference);
    if (answer.copy() != summary().copy()) {
      end(State.FAILED);
    } else if (!difference.isIntact()) {
      turns.retry(this);
    } else {
      merge(differing.element(), requireNonNull(sketch), difference);
      if (differing.isEmpty()) {
        finish();
      } else {
        turns.proceed(this);
      }
    }
  }

  /**
   * A batch that is late is pulled again. A probe that is late ends the attempt, so that other
   * nodes get their turn.
   */
  void timedOut() {
    awaitedUntil = Long.MAX_VALUE;
    if (summary == null) {
      end(State.FAILED);
    } else {
      turns.retry(this);
    }
  }

  void abandon() {
    end(State.FAILED);
  }

  private boolean isAwaited(long id) {
    boolean awaited = id == question && awaitedUntil != Long.MAX_VALUE;
    awaitedUntil = awaited ? Long.MAX_VALUE : awaitedUntil;
    return awaited;
  }

  private void merge(BucketId bucket, Sketch asked, Difference difference) {
    Marks theirSeen = summary().knowledge().seen();
    List<Entry> unshared = difference.select(copy.data().orEmpty(bucket), asked, false);
    Set<ByteBuffer> theirKeys = new HashSet<>();
    long changed = 0;
    for (Entry theirs : difference.entries()) {
      byte[] key = theirs.key();
      theirKeys.add(ByteBuffer.wrap(key));
      changed += intake.merge(bucket, key, theirs, theirSeen) ? 1 : 0;
      copy.data().expect(bucket, difference.size());
    }
    for (Entry own : unshared) {
      byte[] key = own.key();
      changed +=
          !theirKeys.contains(ByteBuffer.wrap(key)) && intake.merge(bucket, key, null, theirSeen)
              ? 1
              : 0;
    }
    keysReceived += difference.entries().size();
    bytesReceived += difference.bytes();
    keysChanged += changed;
    descent.advance(copy.data().orEmpty(bucket), asked, difference);
    if (descent.isDone()) {
      differing.remove();
      descent = new Descent(Store.START);
    }
  }

  private void finish() {
    intake.join(summary().knowledge().seen());
    end(State.DONE);
  }

  private void end(State outcome) {
    state = outcome;
    awaitedUntil = Long.MAX_VALUE;
    if (!differing.isEmpty() || hasDescended()) {
      turns.withdraw(this);
      copy.data().loaded();
    }
  }
}
