package io.hypha.internal.replication.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Splice;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;

/** One request as its client saw it. */
final class Exchange {
  static final BucketId BUCKET = BucketId.of("simulated");

  final NodeRun via;
  final BucketId bucket;
  final KeyOperation operation;
  final Level level;
  final long calledAt;
  private final long calledMillis;
  private long answeredMillis;

  /** Never, until there is an answer. */
  long answeredAt = Long.MAX_VALUE;

  /** In doubt, until there is an answer: the node may die first. */
  Outcome outcome = new Outcome.InDoubt("no answer");

  Exchange(World world, NodeRun via, RangeId range, KeyOperation operation, Level level) {
    this(world, via, BUCKET, range, operation, level);
  }

  Exchange(
      World world,
      NodeRun via,
      BucketId bucket,
      RangeId range,
      KeyOperation operation,
      Level level) {
    this.via = via;
    this.operation = operation;
    this.level = level;
    this.bucket = bucket;
    calledAt = world.step();
    calledMillis = world.now();
    via.ranges.submit(
        bucket,
        range,
        operation,
        level,
        1,
        answer -> {
          assertThat(isAnswered()).as("a second answer to %s", this).isFalse();
          answeredAt = world.step();
          answeredMillis = world.now();
          outcome = answer;
          world.trace(() -> range + " " + this);
        });
  }

  boolean isAnswered() {
    return answeredAt != Long.MAX_VALUE;
  }

  boolean succeeded() {
    return outcome instanceof Result;
  }

  boolean wasRefused() {
    return outcome instanceof Outcome.Unavailable;
  }

  /** Whether it was refused, or had succeeded in an earlier millisecond than another was sent. */
  boolean endedBefore(Exchange other) {
    return wasRefused() || (succeeded() && answeredMillis < other.calledMillis);
  }

  boolean isStrong() {
    return level == Level.QUORUM || level == Level.ALL;
  }

  /** The value that it returned; empty if the key was absent. */
  String found() {
    return outcome instanceof Result.Found found ? text(found.entry().value()) : "";
  }

  static String text(byte[] bytes) {
    return new String(bytes, UTF_8);
  }

  static byte[] bytes(Object text) {
    return text.toString().getBytes(UTF_8);
  }

  @Override
  public String toString() {
    String argument =
        operation instanceof Put put
            ? text(put.value())
            : operation instanceof Splice splice ? text(splice.bytes()) : "";
    return "[%d, %s] via %s at %s: %s %s %s = %s"
        .formatted(
            calledAt,
            isAnswered() ? answeredAt : "-",
            via,
            level,
            operation.getClass().getSimpleName(),
            text(operation.key()),
            argument,
            outcome instanceof Result.Found ? found() : outcome);
  }
}
