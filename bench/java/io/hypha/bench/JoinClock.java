package io.hypha.bench;

import io.hypha.bench.GrowingCluster.Stage;
import java.time.Duration;

/**
 * Dates the stages of a join from polls. A stage began between two polls, and each date is taken
 * from the side that does not flatter the product. Times are from System.nanoTime.
 */
final class JoinClock {
  private final long launched;
  private Stage reached = Stage.OUTSIDE;
  private long member;
  private long moving;
  private long done;

  JoinClock(long launched) {
    this.launched = launched;
    member = launched;
    moving = launched;
  }

  /** Notes a poll. A stage that was reached stays so, even if a later poll sees less. */
  void saw(Stage stage, long asked, long answered) {
    if (stage.compareTo(reached) > 0) {
      reached = stage;
    }
    if (reached == Stage.OUTSIDE) {
      member = asked;
    }
    if (reached.compareTo(Stage.MOVING) < 0) {
      moving = asked;
    }
    done = answered;
  }

  boolean isDone() {
    return reached == Stage.DONE;
  }

  long launchedAt() {
    return launched;
  }

  long movingAt() {
    return moving;
  }

  long doneAt() {
    return done;
  }

  Duration fromLaunch() {
    return Duration.ofNanos(done - launched);
  }

  Duration fromMember() {
    return Duration.ofNanos(done - member);
  }

  Duration move() {
    return Duration.ofNanos(done - moving);
  }
}
