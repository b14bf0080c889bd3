package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Get;
import io.hypha.internal.command.KeyOperation;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.command.Put;
import io.hypha.internal.command.Remove;
import io.hypha.internal.merge.Siblings;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A key in an available bucket that is overwritten, and if it is mortal also deleted, flushed and
 * left to expire. A value that a write has replaced must never be the key's again.
 */
final class Relic implements Subject {
  static final List<Level> WRITE_LEVELS = List.of(Level.ONE, Level.QUORUM, Level.QUORUM, Level.ALL);

  private final World world;
  private final SimulatedCluster cluster;
  private final RangeId range;
  private final BucketId bucket;
  private final byte[] key;
  private final boolean mortal;
  private final List<Exchange> writes = new ArrayList<>();

  /** Shared with the other keys of its bucket. */
  private final List<Exchange> flushes;

  /** What each run's copy holds, and what it has held before. */
  private final Map<NodeRun, Set<String>> held = new HashMap<>();

  private final Map<NodeRun, Set<String>> gone = new HashMap<>();

  Relic(
      World world,
      SimulatedCluster cluster,
      RangeId range,
      BucketId bucket,
      String key,
      boolean mortal,
      List<Exchange> flushes) {
    this.flushes = flushes;
    this.world = world;
    this.cluster = cluster;
    this.range = range;
    this.bucket = bucket;
    this.key = bytes(key);
    this.mortal = mortal;
  }

  @Override
  public RangeId range() {
    return range;
  }

  @Override
  public BucketId bucket() {
    return bucket;
  }

  @Override
  public Exchange request(NodeRun via) {
    cluster.living().forEach(this::watch);
    if (world.chance(0.3)) {
      return read(via, world.anyOf(List.of(Level.values())));
    }
    byte[] value = bytes("v" + writes.size());
    KeyOperation operation =
        switch (mortal ? world.random.nextInt(12) : -1) {
          case -1 -> new Put(key, value, Lifetime.FOREVER);
          case 0 -> new GetAndFlush(key);
          case 1, 2, 3, 4 -> new Remove(key, Condition.ALWAYS, true);
          case 5, 6 ->
              new Put(key, value, Lifetime.ofMillis(world.anyScale(2_000)), Condition.ALWAYS, true);
          default -> new Put(key, value, Lifetime.FOREVER, Condition.ALWAYS, true);
        };
    Exchange write = new Exchange(world, via, bucket, range, operation, world.anyOf(WRITE_LEVELS));
    writes.add(write);
    if (operation instanceof GetAndFlush) {
      flushes.add(write);
    }
    return write;
  }

  @Override
  public Exchange read(NodeRun via, Level level) {
    return new Exchange(world, via, bucket, range, new Get(key), level);
  }

  @Override
  public void check(String last, boolean lossReported) {
    cluster.living().forEach(this::watch);
    NodeRun replica = cluster.replicasOf(range).get(0);
    Entry stored = replica.ranges.storeOf(range, bucket).get(key);
    checkLastSurvives(stored);
    for (Exchange write : writes) {
      if (write.wasRefused() && write.operation instanceof Put put) {
        assertThat(values(replica))
            .as("the end, after %s", write)
            .doesNotContain(Exchange.text(put.value()));
      } else if (write.succeeded()
          && write.calledAt > cluster.lastKill()
          && write.outcome instanceof Result.Int version) {
        assertThat(stored == null ? 0 : stored.version())
            .as("the last version, after %s", write)
            .isGreaterThanOrEqualTo(version.value());
      } else if (write.succeeded() && write.calledAt > cluster.lastKill()) {
        assertThat(values(replica)).as("the end, after %s", write).doesNotContain(write.found());
      }
    }
  }

  /**
   * A node that has dropped a copy may have a new one, which has yet to learn what the last knew.
   */
  private void watch(NodeRun node) {
    if (!node.hasCopy(range) || node.hasDropped()) {
      return;
    }
    Set<String> now = values(node);
    Set<String> past = gone.computeIfAbsent(node, run -> new HashSet<>());
    if (!Collections.disjoint(now, past)) {
      throw new AssertionError(
          "%s of %s in %s came back on %s".formatted(now, Exchange.text(key), range, node));
    }
    held.getOrDefault(node, Set.of()).stream()
        .filter(value -> !now.contains(value))
        .forEach(past::add);
    held.put(node, now);
  }

  /**
   * With sound clocks, a lasting value that was written after all else had ended is the one that
   * stays.
   */
  private void checkLastSurvives(Entry stored) {
    if (writes.isEmpty() || cluster.scenario().wildClocks()) {
      return;
    }
    Exchange last = writes.get(writes.size() - 1);
    boolean alone =
        Stream.concat(writes.stream(), flushes.stream())
            .allMatch(each -> each.equals(last) || each.endedBefore(last));
    if (alone
        && last.succeeded()
        && last.calledAt > cluster.lastKill()
        && last.operation instanceof Put put
        && put.lifetime().equals(Lifetime.FOREVER)) {
      assertThat(stored == null ? "" : Exchange.text(stored.siblings().get(0).value()))
          .as("the end, after %s", last)
          .isEqualTo(Exchange.text(put.value()));
    }
  }

  private Set<String> values(NodeRun node) {
    return Siblings.of(node.ranges.storeOf(range, bucket).get(key)).stream()
        .filter(sibling -> !sibling.isTombstone())
        .map(sibling -> Exchange.text(sibling.value()))
        .collect(toSet());
  }
}
