package io.hypha.internal.replication;

import java.util.ArrayDeque;

/**
 * The repair work of one event loop, which is done in turns between its requests. The queue is
 * bounded, as a peer has one question open for each range, and a range one step of its own.
 */
final class AntiEntropy {
  private static final int STEPS_PER_TURN = 16;

  private final Shell shell;
  private final ArrayDeque<Runnable> steps = new ArrayDeque<>();
  private boolean awake;
  private long comparisons;
  private long keysRepaired;

  AntiEntropy(Shell shell) {
    this.shell = shell;
  }

  long comparisons() {
    return comparisons;
  }

  long keysRepaired() {
    return keysRepaired;
  }

  void countComparison() {
    comparisons++;
  }

  void countRepaired(long keys) {
    keysRepaired += keys;
  }

  void add(Runnable step) {
    steps.add(step);
    wake();
  }

  void run() {
    try {
      for (int left = STEPS_PER_TURN; left > 0 && !steps.isEmpty(); left--) {
        steps.remove().run();
      }
    } finally {
      awake = false;
      wake();
    }
  }

  private void wake() {
    if (!awake && !steps.isEmpty()) {
      awake = true;
      shell.wakeAntiEntropy();
    }
  }
}
