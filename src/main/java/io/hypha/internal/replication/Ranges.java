package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.hypha.internal.link.Link;
import io.hypha.internal.link.LinkListener;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The replication protocol for the ranges of one event loop. It has no thread, clock or socket of
 * its own, so a node and the simulator run it alike. Call it from one thread.
 */
public final class Ranges implements LinkListener<Message> {
  /** How often to call {@link #tick}. */
  public static final Duration TICK = Duration.ofMillis(50);

  private static final String CLOSED = "the node has stopped";

  private final Site site;
  private final long timeoutMillis;
  private final List<Range> all = new ArrayList<>();
  private final @Nullable Range[] byIndex;
  private long epoch;
  private boolean closed;

  public Ranges(
      Assignment assignment,
      List<RangeId> ids,
      Limits limits,
      TransferGate gate,
      Clocks clocks,
      RandomGenerator random,
      Shell shell) {
    site = new Site(assignment, clocks, random, limits, gate, shell, all, ids.size());
    site.neighbours.follow(assignment.chart());
    timeoutMillis = limits.requestTimeout().toMillis();
    byIndex = new Range[assignment.chart().rangeCount()];
    epoch = assignment.chart().epoch();
    for (RangeId id : ids) {
      Range range = new Range(site, id, assignment);
      all.add(range);
      byIndex[id.index()] = range;
    }
  }

  /** As {@link Gateway#submit}. */
  public void submit(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done) {
    if (closed) {
      done.accept(Failures.notApplied(CLOSED));
    } else if (!site.backlog.hasRoom()) {
      done.accept(Failures.notApplied("this node has too many requests waiting"));
    } else {
      Request request =
          new Request(bucket, operation, level, minReplicas, site.now() + timeoutMillis, done);
      site.rest.stir();
      site.backlog.take(request.weight());
      range(range).submit(request);
    }
  }

  /** A bucket actor's turn: runs the requests that wait, and answers those that are safe. */
  public void runOwner(RangeId range) {
    range(range).runOwner();
  }

  /** A replica actor's turn: takes the messages that wait, and acknowledges them together. */
  public void runReplica(RangeId range) {
    Replica replica = range(range).replica();
    if (replica != null) {
      replica.run();
    }
  }

  /** The hinted-handoff actor's turn. */
  public void runHandoff() {
    site.handoff.run();
  }

  /** The anti-entropy actor's turn. */
  public void runAntiEntropy() {
    site.antiEntropy.run();
  }

  /** Runs the timers, and says whether the {@link #census} is worth taking again. */
  public boolean tick() {
    long now = site.now();
    site.neighbours.tick(now);
    boolean skipped = site.rest.skips(now);
    if (!skipped) {
      all.forEach(range -> range.tick(now));
      site.rest.review(now, this::census);
    }
    site.transfers.advance();
    site.repairs.advance();
    site.handoff.tick(now);
    return !skipped;
  }

  /** Takes the seats of a chart, unless it knows a later one. It need not see every chart. */
  public void follow(Chart chart) {
    if (chart.epoch() > epoch) {
      epoch = chart.epoch();
      site.rest.stir();
      site.neighbours.follow(chart);
      all.forEach(range -> range.reseat(chart.seatsOf(range.id())));
    }
  }

  /** Every copy that is here, whether or not the chart still names this node for it. */
  public List<Holding> holdings() {
    return all.stream().flatMap(range -> Stream.ofNullable(range.holding())).toList();
  }

  /** Begins to hand over every range that this node owns. It goes on voting and routing. */
  public void leave() {
    site.leave();
  }

  /** Answers every request that waits, and refuses later ones. */
  public void close() {
    closed = true;
    all.forEach(range -> range.abandon(CLOSED));
  }

  public Census census() {
    return Tally.of(site, all);
  }

  /** Has every range that this node holds compare its copies with the other holders' now. */
  public void repair() {
    site.rest.stir();
    all.stream()
        .flatMap(range -> Stream.ofNullable(range.available()))
        .forEach(AvailableReplica::hurryRepair);
  }

  /** This node's copy of a bucket in a range, for reading; an empty one if it has none. */
  public Store storeOf(RangeId id, BucketId bucket) {
    Replica replica = range(id).replica();
    AvailableReplica available = range(id).available();
    if (bucket.isAvailable()) {
      return available == null ? new Store(site.hashSeed) : available.data().orEmpty(bucket);
    }
    return replica == null ? new Store(site.hashSeed) : replica.copy().data().orEmpty(bucket);
  }

  @Override
  public void up(Link<Message> link) {
    site.rest.stir();
    List<Range> carried = carriedBy(link);
    if (!carried.isEmpty()) {
      site.neighbours.up(link, carried.get(0).id());
    }
    carried.forEach(range -> range.up(link));
  }

  @Override
  public void received(Link<Message> link, RangeId range, Message message) {
    site.rest.received(message);
    if (message instanceof TimeCheck check) {
      site.neighbours.received(link, range, check);
    } else {
      range(range).received(link, message);
    }
  }

  @Override
  public void writable(Link<Message> link) {
    // From a random start, or the first ranges would take all the room every time.
    List<Range> carried = carriedBy(link);
    Collections.rotate(carried, site.random.nextInt(carried.size() + 1));
    carried.forEach(Range::writable);
  }

  @Override
  public void down(Link<Message> link) {
    site.rest.stir();
    site.neighbours.down(link);
    carriedBy(link).forEach(range -> range.down(link));
  }

  Range range(RangeId id) {
    return requireNonNull(byIndex[id.index()]);
  }

  private List<Range> carriedBy(Link<Message> link) {
    return all.stream()
        .filter(range -> link.carries(range.id()))
        .collect(Collectors.toCollection(ArrayList::new));
  }
}
