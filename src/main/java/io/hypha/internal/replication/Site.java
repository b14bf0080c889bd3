package io.hypha.internal.replication;

import java.util.List;
import java.util.random.RandomGenerator;

/** What the ranges of one event loop have in common. */
final class Site {
  private static final int CONCURRENT_REPAIRS = 4;

  final Clocks clocks;
  final TrustedClock clock;
  final RandomGenerator random;
  final Limits limits;
  final Shell shell;
  final long hashSeed;

  /** Tails and hints. At worst they take twice its limit, and one more record for each range. */
  final Allowance tails;

  /** Those of the hints that a node without a seat keeps. They are never dropped. */
  final Allowance custody;

  final Allowance backlog;
  final Allowance calls;
  final TransferPolicy policy;
  final Transfers transfers;
  final Transfers repairs;
  final Neighbours neighbours;
  final Handoff handoff;
  final AntiEntropy antiEntropy;
  final Rest rest;

  /** What each range's tail may keep even while {@link #tails} has no room. */
  final long tailShare;

  /** What each range may spend on tombstones that wait for an absent node. */
  final long tombstoneShare;

  private long lastId;
  private long conflicts;
  private boolean leaving;

  /** The list of ranges is a live view, which will have {@code rangeCount} of them. */
  Site(
      Assignment assignment,
      Clocks clocks,
      RandomGenerator random,
      Limits limits,
      TransferGate gate,
      Shell shell,
      List<Range> ranges,
      int rangeCount) {
    this.clocks = clocks;
    this.random = random;
    this.limits = limits;
    this.shell = shell;
    HealingPolicy healing = limits.healing();
    hashSeed = assignment.hashSeed();
    clock = new TrustedClock(clocks, healing.maxClockSkew());
    policy = gate.policy();
    transfers = new Transfers(clocks, gate);
    repairs =
        new Transfers(
            clocks,
            new TransferGate(policy.limitedTo(CONCURRENT_REPAIRS, healing.repairBytesPerSecond())));
    tails = new Allowance(healing.hintBytes());
    custody = new Allowance(healing.hintBytes());
    backlog = new Allowance(limits.backlogBytes());
    calls = new Allowance(limits.backlogBytes());
    tailShare = healing.hintBytes() / Math.max(1, rangeCount);
    tombstoneShare = healing.tombstoneBytes() / Math.max(1, rangeCount);
    neighbours = new Neighbours(clocks, clock, limits, assignment.self());
    antiEntropy = new AntiEntropy(shell);
    rest = new Rest(limits.heartbeatMillis());
    handoff = new Handoff(this, ranges);
  }

  long now() {
    return clocks.elapsedMillis();
  }

  /** For a question or a copy. It is positive, and this run of the node gives it once. */
  long nextId() {
    return ++lastId;
  }

  long conflicts() {
    return conflicts;
  }

  void countConflict() {
    conflicts++;
  }

  void leave() {
    rest.stir();
    leaving = true;
  }

  boolean isLeaving() {
    return leaving;
  }
}
