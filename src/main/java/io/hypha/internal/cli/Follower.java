package io.hypha.internal.cli;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;

/**
 * Asks a node about the rebalances until something has happened, and shows their progress
 * meanwhile. The cluster does the work, so a follower that stops changes nothing.
 */
final class Follower {
  /** Well within the time for which a node that has left still answers. */
  private static final Duration INTERVAL = Duration.ofMillis(200);

  /** Long enough for an election, or for the node to restart. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final Remote remote;
  private final Duration patience;

  Follower(Remote remote) {
    this(remote, PATIENCE);
  }

  /** Takes how long the node, or the leader behind it, may stay silent. */
  Follower(Remote remote, Duration patience) {
    this.remote = remote;
    this.patience = patience;
  }

  /** Returns the rebalance once it has ended, in whatever way. */
  RebalanceReport toEnd(long number) throws IOException, InterruptedException {
    return toEndIfBegun(number, patience)
        .orElseThrow(
            () ->
                new IOException(
                    "the cluster has no record of rebalance "
                        + number
                        + "; see hypha rebalance history"));
  }

  /** As {@link #toEnd}, unless the rebalance does not even begin within some time. */
  Optional<RebalanceReport> toEndIfBegun(long number, Duration within)
      throws IOException, InterruptedException {
    long deadline = System.nanoTime() + within.toNanos();
    return until(
        now -> {
          Optional<RebalanceReport> found = now.numbered(number);
          boolean over =
              found.map(report -> !report.isRunning()).orElse(System.nanoTime() - deadline >= 0);
          return over ? Optional.of(found) : Optional.empty();
        },
        failure -> Optional.empty());
  }

  /**
   * Returns the first result that either function gives.
   *
   * @param answered is shown each answer
   * @param unanswered is told of each request that failed
   */
  <T> T until(
      Function<Rebalances, Optional<T>> answered, Function<IOException, Optional<T>> unanswered)
      throws IOException, InterruptedException {
    try (Progress progress = new Progress(remote)) {
      for (long heardAt = System.nanoTime(); ; Thread.sleep(INTERVAL.toMillis())) {
        Optional<T> result;
        Optional<String> problem;
        Optional<RebalanceReport> running = Optional.empty();
        try {
          Rebalances now = Rebalances.from(remote);
          result = answered.apply(now);
          problem = now.problem();
          running = now.running();
        } catch (IOException e) {
          result = unanswered.apply(e);
          problem =
              Optional.of(
                  e instanceof Remote.Refusal
                      ? String.valueOf(e.getMessage())
                      : "the node does not answer");
        }
        if (result.isPresent()) {
          return result.get();
        } else if (problem.isPresent()) {
          requirePatience(heardAt, problem.get());
          progress.waiting(problem.get());
        } else {
          heardAt = System.nanoTime();
          if (running.isPresent()) {
            progress.show(running.get());
          }
        }
      }
    }
  }

  private void requirePatience(long heardAt, String problem) throws IOException {
    if (System.nanoTime() - heardAt > patience.toNanos()) {
      throw new IOException(
          "no news for %s (%s); the rebalance may still go on, so see hypha status"
              .formatted(Text.time(patience), problem));
    }
  }
}
