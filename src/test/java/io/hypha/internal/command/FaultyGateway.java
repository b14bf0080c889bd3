package io.hypha.internal.command;

import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Holds requests back or fails them, as a test directs. Requests that it holds are released in any
 * order that {@link Gateway} allows, so it is as unhelpful as a real one may be.
 */
public final class FaultyGateway implements Gateway {
  private record Held(
      BucketId bucket, RangeId range, Operation operation, Level level, Consumer<Outcome> done) {
    boolean waitsForNothing() {
      return !operation.isWrite() && (level == Level.ONE || level == Level.FASTEST);
    }
  }

  private final List<Held> held = new ArrayList<>();
  private final List<Level> levels = new ArrayList<>();
  private Gateway inner;
  private boolean holding;
  private Function<RangeId, Outcome> failure = range -> null;

  public Gateway around(Gateway gateway) {
    inner = gateway;
    return this;
  }

  public synchronized void hold() {
    holding = true;
  }

  public synchronized int held() {
    return held.size();
  }

  /** The level of every request so far. */
  public synchronized List<Level> levels() {
    return List.copyOf(levels);
  }

  /** Answers a range's requests with the function's outcome, unless that is null. */
  public synchronized void failWith(Function<RangeId, Outcome> outcome) {
    failure = outcome;
  }

  public synchronized void releaseAll() {
    holding = false;
    while (!held.isEmpty()) {
      run(held.remove(0));
    }
  }

  public synchronized void releaseRange(RangeId range) {
    List<Held> released = held.stream().filter(each -> each.range().equals(range)).toList();
    held.removeAll(released);
    released.forEach(this::run);
  }

  /** Runs a random held request or, if that must wait its turn, the first of its range. */
  public synchronized void releaseAny(Random random) {
    if (!held.isEmpty()) {
      Held chosen = held.get(random.nextInt(held.size()));
      Held next =
          chosen.waitsForNothing()
              ? chosen
              : held.stream()
                  .filter(each -> each.range().equals(chosen.range()) && !each.waitsForNothing())
                  .findFirst()
                  .orElseThrow();
      held.remove(next);
      run(next);
    }
  }

  @Override
  public int rangeCount() {
    return inner.rangeCount();
  }

  @Override
  public synchronized void submit(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done) {
    levels.add(level);
    Held request = new Held(bucket, range, operation, level, done);
    if (holding) {
      held.add(request);
    } else {
      run(request);
    }
  }

  private void run(Held request) {
    Outcome failed = failure.apply(request.range());
    if (failed != null) {
      request.done().accept(failed);
    } else {
      inner.submit(
          request.bucket(),
          request.range(),
          request.operation(),
          request.level(),
          1,
          request.done());
    }
  }
}
