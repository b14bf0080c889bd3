package io.hypha.internal.replication;

import java.util.random.RandomGenerator;

/** What the ranges of one event loop have in common. */
final class Site {

  final Clocks clocks;
  final RandomGenerator random;
  final Limits limits;
  final Shell shell;
  final Allowance tails;
  final Allowance backlog;
  final Allowance calls;
  final TransferPolicy policy;
  final Transfers transfers;

  /** What each range's tail may keep even while {@link #tails} has no room. */
  final long tailShare;

  private long lastSurvey;
  private boolean leaving;

  Site(
      Clocks clocks,
      RandomGenerator random,
      Limits limits,
      TransferGate gate,
      Shell shell,
      int rangeCount) {
    this.clocks = clocks;
    this.random = random;
    this.limits = limits;
    this.shell = shell;
    policy = gate.policy();
    transfers = new Transfers(clocks, gate);
    tails = new Allowance(limits.tailBytes());
    backlog = new Allowance(limits.backlogBytes());
    calls = new Allowance(limits.backlogBytes());
    tailShare = limits.tailBytes() / Math.max(1, rangeCount);
  }

  long now() {
    return clocks.elapsedMillis();
  }

  long nextSurvey() {
    return ++lastSurvey;
  }

  void leave() {
    leaving = true;
  }

  boolean isLeaving() {
    return leaving;
  }
}
