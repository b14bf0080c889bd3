package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The hinted handoff of one event loop. It holds what is kept for each absent peer to its lifetime
 * and its cap, and paces the replay. The hints themselves stay with their ranges: in a {@link Tail}
 * for consistent buckets, and in {@link Hints} for available ones.
 */
final class Handoff {
  private static final long TURN_MILLIS = 100;

  private final Site site;
  private final List<Range> ranges;

  /** Wake the ranges that wait for the pace. */
  private final Set<Runnable> paused = new LinkedHashSet<>();

  private long credit;
  private long turnAt;
  private long dropped;
  private long replayed;

  /** The list is a live view. */
  Handoff(Site site, List<Range> ranges) {
    this.site = site;
    this.ranges = ranges;
    turnAt = site.now();
  }

  long dropped() {
    return dropped;
  }

  long replayed() {
    return replayed;
  }

  void countDropped(long hints) {
    dropped += hints;
  }

  /** The bytes that may be replayed now. With none, {@code resume} runs when there are more. */
  long credit(Runnable resume) {
    if (credit <= 0) {
      paused.add(resume);
    }
    return credit;
  }

  void countReplayed(long hints, long bytes) {
    replayed += hints;
    credit = Math.max(credit - bytes, -(long) site.limits.batchBytes());
  }

  void tick(long now) {
    if (now >= turnAt && (credit <= 0 || site.neighbours.isAnyAbsent())) {
      turnAt = now + TURN_MILLIS;
      site.shell.wakeHandoff();
    }
  }

  void run() {
    HealingPolicy policy = site.limits.healing();
    long ration = Math.max(1, policy.replayBytesPerSecond() * TURN_MILLIS / 1_000);
    credit = Math.min(ration, credit + ration);
    List<Runnable> resumed = List.copyOf(paused);
    paused.clear();
    resumed.forEach(Runnable::run);

    long expiredBefore = site.now() - policy.hintLifetime().toMillis();
    site.neighbours
        .absentSince()
        .forEach(
            (peer, since) -> limit(peer, since < expiredBefore ? 0 : policy.hintBytesPerPeer()));
  }

  /** Gives up the ranges with the most hints first, as a repair costs least beside their replay. */
  private void limit(NodeId peer, long cap) {
    long kept = ranges.stream().mapToLong(range -> range.hintBytesFor(peer)).sum();
    if (kept > cap) {
      List<Range> fullestFirst = new ArrayList<>(ranges);
      fullestFirst.sort(Comparator.comparingLong(range -> -range.hintBytesFor(peer)));
      for (int i = 0; i < fullestFirst.size() && kept > cap; i++) {
        kept -= fullestFirst.get(i).hintBytesFor(peer);
        fullestFirst.get(i).dropHintsFor(peer);
      }
    }
  }
}
