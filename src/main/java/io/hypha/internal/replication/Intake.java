package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Knowledge;
import io.hypha.internal.merge.Marks;
import io.hypha.internal.merge.Note;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Merges what other nodes send into a copy of the available buckets, and keeps its marks true. */
final class Intake {
  /**
   * Writes of one origin that were merged without a gap, though those before them may be missing.
   */
  private record Run(long origin, long first, long last) {}

  private final Site site;
  private final AvailableCopy copy;
  private final Map<Peer, Run> runs = new HashMap<>();

  Intake(Site site, AvailableCopy copy) {
    this.site = site;
    this.copy = copy;
  }

  /** Takes a push unless an earlier one is still to come, and says whether it has left a gap. */
  boolean take(Peer from, ToAvailable.Push push) {
    long origin = push.origin();
    long seen = copy.seen().counterOf(origin);
    Run run = runs.get(from);
    if (run == null || run.origin() != origin || run.last() < seen) {
      run = new Run(origin, 1, seen);
    }
    boolean gap = push.first() > run.last() + 1;
    if (gap && !push.oldest()) {
      return false;
    }
    long counter = push.first() - 1;
    for (Note note : push.notes()) {
      if (++counter > run.last()) {
        apply(note);
      }
    }
    run = new Run(origin, gap ? push.first() : run.first(), Math.max(counter, run.last()));
    runs.put(from, run);
    mark(run);
    from.send(new ToAvailable.Receipt(copy.seen().counterOf(origin), new Dot(origin, run.last())));
    return gap;
  }

  /**
   * Merges another copy's entry under a key, or its lack of one, and says whether that changed
   * anything.
   */
  boolean merge(BucketId bucket, byte[] key, @Nullable Entry theirs, Marks theirSeen) {
    if (theirs != null) {
      site.clock.observe(theirs.version());
    }
    Entry before = copy.get(bucket, key);
    if (copy.merge(bucket, key, theirs, theirSeen)) {
      site.countConflict();
    }
    Entry after = copy.get(bucket, key);
    // Replicas purge a tombstone at different times, which is no difference to speak of.
    return !Objects.equals(before, after)
        && !(after == null && before != null && before.isTombstone());
  }

  /** Takes another copy's marks, once all that it had has been merged. */
  void join(Marks theirs) {
    theirs.dots().forEach(copy.seen()::raise);
    runs.values().forEach(this::mark);
  }

  void linkDown(Peer peer) {
    runs.remove(peer);
  }

  private void apply(Note note) {
    if (note.floor() > 0) {
      site.clock.observe(note.floor());
      copy.flush(note.bucket(), note.floor());
    }
    for (Entry entry : note.entries()) {
      merge(note.bucket(), entry.key(), entry, Knowledge.NONE.seen());
    }
  }

  private void mark(Run run) {
    if (run.first() <= copy.seen().counterOf(run.origin()) + 1) {
      copy.seen().raise(new Dot(run.origin(), run.last()));
    }
  }
}
