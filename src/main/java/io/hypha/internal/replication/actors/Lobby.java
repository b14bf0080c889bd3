package io.hypha.internal.replication.actors;

import io.hypha.internal.replication.Clocks;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Limits;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Ranges;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/** Holds one event loop's requests until the node has found its cluster. */
final class Lobby {
  private static final int MAX_GUESTS = 4096;

  private record Guest(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done,
      long deadline) {}

  private final Limits limits;
  private final ArrayDeque<Guest> guests = new ArrayDeque<>();
  private long bytes;
  private boolean closed;

  Lobby(Limits limits) {
    this.limits = limits;
  }

  void add(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done) {
    if (closed || guests.size() >= MAX_GUESTS || bytes >= limits.backlogBytes()) {
      refuse(done);
      return;
    }
    long deadline = Clocks.SYSTEM.elapsedMillis() + limits.requestTimeout().toMillis();
    guests.add(new Guest(bucket, range, operation, level, minReplicas, done, deadline));
    bytes += operation.weight();
  }

  void admitTo(Ranges ranges) {
    while (!guests.isEmpty()) {
      Guest guest = next();
      ranges.submit(
          guest.bucket(),
          guest.range(),
          guest.operation(),
          guest.level(),
          guest.minReplicas(),
          guest.done());
    }
  }

  void tick() {
    long now = Clocks.SYSTEM.elapsedMillis();
    while (!guests.isEmpty() && (closed || guests.element().deadline() <= now)) {
      refuse(next().done());
    }
  }

  void close() {
    closed = true;
    tick();
  }

  private Guest next() {
    Guest guest = guests.remove();
    bytes -= guest.operation().weight();
    return guest;
  }

  private static void refuse(Consumer<Outcome> done) {
    done.accept(
        new Outcome.Unavailable("this node has not found its cluster; nothing was written"));
  }
}
