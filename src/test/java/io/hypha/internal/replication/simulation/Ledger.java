package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.Splice;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A key that every write appends a new mark to, at one level, and that is read at all levels. Its
 * value tells exactly which writes were applied, how often and in what order.
 */
final class Ledger implements Subject {
  private final World world;
  private final Scenario scenario;
  private final RangeId range;
  private final Level level;
  private final Map<String, Exchange> writes = new LinkedHashMap<>();
  private final List<Exchange> reads = new ArrayList<>();

  Ledger(World world, Scenario scenario, RangeId range, Level level) {
    this.world = world;
    this.scenario = scenario;
    this.range = range;
    this.level = level;
  }

  @Override
  public RangeId range() {
    return range;
  }

  private byte[] key() {
    return bytes("ledger-" + level);
  }

  @Override
  public Exchange request(NodeRun via) {
    if (world.chance(0.3)) {
      return read(via, world.anyOf(List.of(Level.values())));
    }
    String mark = Integer.toString(writes.size());
    Splice append = new Splice(key(), Splice.AT_END, bytes(mark + ","), Integer.MAX_VALUE);
    Exchange write = new Exchange(world, via, range, append, level);
    writes.put(mark, write);
    return write;
  }

  @Override
  public Exchange read(NodeRun via, Level readLevel) {
    Exchange read = new Exchange(world, via, range, new Get(key()), readLevel);
    reads.add(read);
    return read;
  }

  @Override
  public void check(String last, boolean lossReported) {
    reads.forEach(read -> checkNothingExtra(read.found()));
    reads.forEach(this::checkNothingLater);
    // What every replica had survives while any one of them does, whatever else is lost.
    boolean durable =
        level == Level.ALL
            ? scenario.sparesOne() || !lossReported
            : level == Level.QUORUM && !lossReported;
    if (durable) {
      checkNothingLost(last);
    }
    if (level != Level.ONE && !lossReported) {
      checkReads(last);
    }
  }

  private void checkNothingExtra(String value) {
    Set<String> seen = new HashSet<>();
    Map<NodeRun, Long> latestCall = new HashMap<>();
    for (String mark : value.split(",", -1)) {
      Exchange write = writes.get(mark);
      if (mark.isEmpty()) {
        continue;
      }
      if (!seen.add(mark)) {
        throw new AssertionError("a write was applied twice: " + write);
      }
      if (write.wasRefused()) {
        throw new AssertionError("a write that was refused was applied: " + write);
      }
      Long earlier = latestCall.put(write.via, write.calledAt);
      if (earlier != null && earlier > write.calledAt) {
        throw new AssertionError("a write ran after a later one from its node: " + write);
      }
    }
  }

  private void checkNothingLater(Exchange read) {
    if (read.isStrong() || read.level == Level.OWNER) {
      for (String mark : read.found().split(",", -1)) {
        Exchange write = writes.get(mark);
        if (write != null
            && write.succeeded()
            && write.via.equals(read.via)
            && write.calledAt > read.calledAt) {
          throw new AssertionError(
              "a read saw a later write from its node: " + read + ", " + write);
        }
      }
    }
  }

  private void checkNothingLost(String last) {
    writes.forEach(
        (mark, write) -> {
          if (write.outcome instanceof Result.Int length
              && !last.startsWith(mark + ",", (int) length.value() - mark.length() - 1)) {
            throw new AssertionError("an acknowledged write is lost: " + write + " from " + last);
          }
        });
  }

  /** An owner's read shows only what will last; a strong one also all that was acknowledged. */
  private void checkReads(String last) {
    for (Exchange read : reads) {
      if (!read.succeeded() || !(read.isStrong() || read.level == Level.OWNER)) {
        continue;
      }
      String found = read.found();
      if (!last.startsWith(found)) {
        throw new AssertionError("a read saw a write that was later undone: " + read);
      }
      for (Exchange write : writes.values()) {
        if (read.isStrong()
            && write.answeredAt < read.calledAt
            && write.outcome instanceof Result.Int length
            && found.length() < length.value()) {
          throw new AssertionError("a stale read: " + read + " after " + write);
        }
      }
    }
  }
}
