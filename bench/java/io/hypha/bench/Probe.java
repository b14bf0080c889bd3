package io.hypha.bench;

import io.hypha.bench.Walk.Command;
import io.hypha.bench.Walk.Share;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.stream.IntStream;

/**
 * A client that writes through a fault, one request at a time.
 *
 * <p>Each write has a new key, so that no later write can hide its loss. A write that fails is sent
 * again, and its pause runs until it is acknowledged, so that a quick error is no short pause.
 */
final class Probe implements Script {
  private final KeySpace space;
  private final long deadline;
  private boolean writing;
  private long writeBegan;
  private long longestPause;
  private int acknowledged;
  private int notApplied;
  private int inDoubt;

  /** Starts no write after {@code deadline}. */
  Probe(KeySpace space, long deadline) {
    this.space = space;
    this.deadline = deadline;
  }

  @Override
  public boolean ask(ByteBuffer out, long now) {
    if (!writing) {
      if (now - deadline >= 0) {
        return false;
      }
      writing = true;
      writeBegan = now;
    }
    out.put(space.set(acknowledged, 0));
    return true;
  }

  @Override
  public void check(Reply reply, long now) {
    long pause = now - writeBegan;
    if (reply.isOk()) {
      writing = false;
      acknowledged++;
      longestPause = Math.max(longestPause, pause);
      return;
    }
    String error = reply.toString();
    boolean mayRetry = pause < Generator.PATIENCE.toNanos();
    if (mayRetry && error.startsWith("-NOREPLICAS ")) {
      notApplied++;
    } else if (mayRetry && error.startsWith("-TIMEOUT ")) {
      inDoubt++;
    } else {
      throw new RunFailure(
          "SET %s was answered with %s after %d ms of trying"
              .formatted(space.name(acknowledged), error, pause / 1_000_000));
    }
  }

  /** A client that fails the run unless every acknowledged write is there. */
  Walk readBack() {
    return Walk.once(Command.GET, new Share(space, IntStream.range(0, acknowledged).toArray()));
  }

  Duration longestPause() {
    return Duration.ofNanos(longestPause);
  }

  int acknowledged() {
    return acknowledged;
  }

  int notApplied() {
    return notApplied;
  }

  int inDoubt() {
    return inDoubt;
  }
}
