package io.hypha.internal.replication.actors;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import com.typesafe.config.Config;
import io.hypha.internal.link.EventLoops;
import io.hypha.internal.link.Link;
import io.hypha.internal.link.LinkListener;
import io.hypha.internal.merge.Resolver;
import io.hypha.internal.replication.Assignment;
import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Holding;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Limits;
import io.hypha.internal.replication.Message;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Ranges;
import io.hypha.internal.replication.TransferGate;
import io.hypha.internal.replication.TransferPolicy;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import io.netty.channel.EventLoop;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.pekko.actor.setup.ActorSystemSetup;
import org.apache.pekko.actor.typed.ActorSystem;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's ranges, spread over its event loops. It takes requests from any thread and link events
 * on their own loops, and brings each to the loop's {@link Ranges}.
 */
public final class DataPlane implements Gateway, LinkListener<Message> {
  private static final Logger log = LoggerFactory.getLogger(DataPlane.class);

  /** One loop's part. All but the report is confined to the loop. */
  private static final class Part {
    final EventLoop loop;
    final Lobby lobby;
    @Nullable Crew crew;
    volatile @Nullable LoopReport report;

    Part(EventLoop loop, Limits limits) {
      this.loop = loop;
      lobby = new Lobby(limits);
    }

    Ranges ranges() {
      return requireNonNull(crew).ranges();
    }
  }

  private final EventLoops loops;
  private final int rangeCount;
  private final Limits limits;
  private final TransferGate gate;
  private final Map<BucketId, Resolver> resolvers;
  private final Runnable onTick;
  private final List<Part> parts;
  private volatile List<Crew> crews = List.of();

  /** {@code onTick} runs on an event loop, each time that {@link #reports} may have changed. */
  public DataPlane(
      EventLoops loops,
      int rangeCount,
      Limits limits,
      TransferPolicy transfers,
      Map<BucketId, Resolver> resolvers,
      Runnable onTick) {
    this.loops = loops;
    this.rangeCount = rangeCount;
    this.limits = limits;
    this.resolvers = resolvers;
    this.onTick = onTick;
    gate = new TransferGate(transfers);
    parts =
        IntStream.range(0, loops.count()).mapToObj(i -> new Part(loops.loop(i), limits)).toList();
    long period = Ranges.TICK.toMillis();
    for (Part part : parts) {
      // The timer ends with its loop.
      var unused =
          part.loop.scheduleWithFixedDelay(() -> tick(part), period, period, TimeUnit.MILLISECONDS);
    }
  }

  /** What the configuration of an actor system needs if it is to run this plane's actors. */
  public static Config actorConfig() {
    return LoopDispatcher.CONFIG.withFallback(BucketSharding.CONFIG);
  }

  /** What such an actor system must be started with. */
  public ActorSystemSetup actorSetup() {
    return LoopDispatcher.setup(loops);
  }

  /** Starts this node's ranges. Call it once, before any link comes up. */
  public void open(Assignment assignment, ActorSystem<?> localSystem) {
    List<Crew> opened = new ArrayList<>();
    for (Part part : parts) {
      List<RangeId> ids =
          IntStream.range(0, rangeCount)
              .filter(index -> partOf(index) == part)
              .mapToObj(RangeId::new)
              .toList();
      Crew crew = new Crew(localSystem, opened.size(), resolvers, assignment, ids, limits, gate);
      opened.add(crew);
      part.loop.execute(
          () -> {
            part.crew = crew;
            part.lobby.admitTo(crew.ranges());
          });
    }
    crews = List.copyOf(opened);
  }

  /** Has a cluster actor system run the bucket actors. Call it after {@link #open}. */
  public void shardOn(ActorSystem<?> clusterSystem, NodeId self, Supplier<Chart> chart) {
    List<Crew> opened = crews;
    BucketSharding.start(
        clusterSystem, self, chart, range -> opened.get(range.index() % opened.size()));
  }

  /** Has the ranges take the seats of a later chart. Call it after {@link #open}. */
  public void follow(Chart chart) {
    for (Part part : parts) {
      try {
        part.loop.execute(() -> part.ranges().follow(chart));
      } catch (RejectedExecutionException stopped) {
        return;
      }
    }
  }

  /** Every copy on this node, counted on its loop. Call it after {@link #open}. */
  public CompletionStage<List<Holding>> holdings() {
    CompletionStage<List<Holding>> all = completedFuture(List.of());
    for (Part part : parts) {
      all =
          all.thenApplyAsync(
              others -> Stream.concat(others.stream(), part.ranges().holdings().stream()).toList(),
              part.loop);
    }
    return all;
  }

  /**
   * Has each range that is here compare its copies now. The reports show it once the stage
   * completes. Call it after {@link #open}.
   */
  public CompletionStage<Void> repair() {
    CompletionStage<Void> all = completedFuture(null);
    for (Part part : parts) {
      all =
          all.thenRunAsync(
              () -> {
                part.ranges().repair();
                part.report = requireNonNull(part.crew).report();
              },
              part.loop);
    }
    return all;
  }

  /**
   * Reads this node's copy of a bucket in a range, on its loop. The reader must be brief, and
   * change nothing. Call it after {@link #open}.
   */
  public <T> CompletionStage<T> inspect(RangeId range, BucketId bucket, Function<Store, T> reader) {
    Part part = partOf(range.index());
    return CompletableFuture.supplyAsync(
        () -> reader.apply(part.ranges().storeOf(range, bucket)), part.loop);
  }

  /** One for each loop once the plane is open; until then, none. */
  public List<LoopReport> reports() {
    List<LoopReport> reports =
        parts.stream().map(part -> part.report).filter(Objects::nonNull).toList();
    return reports.size() == parts.size() ? reports : List.of();
  }

  /** Begins to hand over the ranges that this node owns. The reports show it once this returns. */
  public void leave() {
    onEachLoop(
        part -> {
          if (part.crew != null) {
            part.ranges().leave();
            part.report = part.crew.report();
          }
        });
  }

  /** Answers every request that still waits, and refuses later ones. */
  public void close() {
    onEachLoop(
        part -> {
          part.lobby.close();
          if (part.crew != null) {
            part.ranges().close();
          }
        });
  }

  @Override
  public int rangeCount() {
    return rangeCount;
  }

  @Override
  public void submit(
      BucketId bucket,
      RangeId range,
      Operation operation,
      Level level,
      int minReplicas,
      Consumer<Outcome> done) {
    Part part = partOf(range.index());
    if (!part.loop.inEventLoop()) {
      try {
        part.loop.execute(() -> submit(bucket, range, operation, level, minReplicas, done));
      } catch (RejectedExecutionException stopped) {
        done.accept(new Outcome.Unavailable("the node has stopped; nothing was written"));
      }
    } else if (part.crew == null) {
      part.lobby.add(bucket, range, operation, level, minReplicas, done);
    } else {
      part.ranges().submit(bucket, range, operation, level, minReplicas, done);
    }
  }

  @Override
  public void up(Link<Message> link) {
    here().up(link);
  }

  @Override
  public void received(Link<Message> link, RangeId range, Message message) {
    partOf(range.index()).ranges().received(link, range, message);
  }

  @Override
  public void writable(Link<Message> link) {
    here().writable(link);
  }

  @Override
  public void down(Link<Message> link) {
    here().down(link);
  }

  private void tick(Part part) {
    try {
      part.lobby.tick();
      if (part.crew != null) {
        LoopReport report = part.crew.tick();
        if (report != null) {
          part.report = report;
        }
        onTick.run();
      }
    } catch (RuntimeException bug) {
      // A throw would cancel the timer, and every timeout and takeover with it.
      log.error("A tick of the replication protocol failed", bug);
    }
  }

  private Part partOf(int rangeIndex) {
    return parts.get(rangeIndex & (parts.size() - 1));
  }

  private Ranges here() {
    return parts.stream().filter(part -> part.loop.inEventLoop()).findAny().orElseThrow().ranges();
  }

  private void onEachLoop(Consumer<Part> action) {
    parts.stream()
        .map(part -> part.loop.submit(() -> action.accept(part)))
        .toList()
        .forEach(done -> done.syncUninterruptibly());
  }
}
