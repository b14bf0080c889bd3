package io.hypha.internal.replication.simulation;

import static io.hypha.internal.replication.simulation.Exchange.bytes;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.command.Get;
import io.hypha.internal.command.Splice;
import io.hypha.internal.replication.Level;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A key in an available bucket that keeps siblings, and resolves them to their union. Every write
 * appends a mark, so a mark that is missing in the end shows a concurrent write that was taken for
 * an earlier one, or lost.
 */
final class Guestbook implements Subject {
  static final BucketId BUCKET = BucketId.of("guestbooks", BucketId.Mode.SIBLINGS);

  private static final byte[] KEY = bytes("guestbook");

  private final World world;
  private final SimulatedCluster cluster;
  private final RangeId range;
  private final Map<String, Exchange> writes = new LinkedHashMap<>();

  Guestbook(World world, SimulatedCluster cluster, RangeId range) {
    this.world = world;
    this.cluster = cluster;
    this.range = range;
  }

  static byte[] union(List<Entry> siblings) {
    return bytes(
        siblings.stream()
            .flatMap(each -> marks(Exchange.text(each.value())).stream())
            .distinct()
            .map(mark -> mark + ",")
            .collect(joining()));
  }

  @Override
  public RangeId range() {
    return range;
  }

  @Override
  public BucketId bucket() {
    return BUCKET;
  }

  @Override
  public Exchange request(NodeRun via) {
    if (world.chance(0.3)) {
      return read(via, world.anyOf(List.of(Level.values())));
    }
    String mark = Integer.toString(writes.size());
    Splice append = new Splice(KEY, Splice.AT_END, bytes(mark + ","), Integer.MAX_VALUE);
    Exchange write =
        new Exchange(world, via, BUCKET, range, append, world.anyOf(Relic.WRITE_LEVELS));
    writes.put(mark, write);
    return write;
  }

  @Override
  public Exchange read(NodeRun via, Level level) {
    return new Exchange(world, via, BUCKET, range, new Get(KEY), level);
  }

  @Override
  public void check(String last, boolean lossReported) {
    List<String> marks = marks(last);
    assertThat(marks).doesNotHaveDuplicates();
    writes.forEach(
        (mark, write) -> {
          if (write.succeeded() && write.calledAt > cluster.lastKill() && !marks.contains(mark)) {
            throw new AssertionError("an acknowledged write is lost: " + write + " from " + last);
          } else if (write.wasRefused() && marks.contains(mark)) {
            throw new AssertionError("a write that was refused was applied: " + write);
          }
        });
  }

  private static List<String> marks(String value) {
    return value.isEmpty()
        ? List.of()
        : List.of(value.substring(0, value.length() - 1).split(",", -1));
  }
}
