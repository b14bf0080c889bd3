package io.hypha.internal.node;

import com.typesafe.config.ConfigFactory;
import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.command.Commands;
import io.hypha.internal.command.LocalCatalog;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.EventLoops;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.LocalGateway;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Ring;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/** A cluster of one with no replication and no peer port, for testing the front ends. */
public final class LocalNode implements Node {
  /** The same data and buckets, as another node would see them: with none of the faults. */
  public final Commands faultless;

  private final Settings settings;
  private final NodeInfo self;
  private final EventLoops loops;
  private final Commands commands;
  private final CompletableFuture<Void> ended = new CompletableFuture<>();

  private final CompletableFuture<Void> dismissed = new CompletableFuture<>();
  private final List<Runnable> observers = new CopyOnWriteArrayList<>();
  private volatile ScriptedOperator operator;
  private volatile Charter charter;
  private volatile List<Member> members;
  private volatile ControlLog.View control;
  private ActorSystem<Void> localSystem;

  public LocalNode() {
    this(settings(List.of()));
  }

  public LocalNode(Settings settings) {
    this(settings, System::currentTimeMillis, gateway -> gateway);
  }

  /**
   * A node whose time and failures are the test's.
   *
   * @param faults wraps the gateway, to delay or fail requests
   */
  public LocalNode(Settings settings, LongSupplier clock, UnaryOperator<Gateway> faults) {
    this.settings = settings;
    NodeId id = settings.id().orElse(new NodeId("local"));
    Address address = new Address(settings.advertise(), settings.clusterPort());
    self = new NodeInfo(id, 1, address, settings.zone(), settings.weight());
    reset();
    loops = new EventLoops(settings.eventLoops());
    Gateway gateway = new LocalGateway(settings.layout().ranges(), Commands.READER, clock);
    Gateway faulty = faults.apply(gateway);
    LocalCatalog catalog = new LocalCatalog(faulty);
    commands = new Commands(faulty, catalog, settings.buckets());
    faultless =
        new Commands(gateway, new LocalCatalog(gateway, catalog.buckets()), settings.buckets());
  }

  /** Free loopback ports, the 16 numbered databases, and further buckets. */
  public static Settings settings(List<BucketPolicy> further) {
    List<BucketPolicy> buckets = new ArrayList<>(further);
    for (int number = 0; number < 16; number++) {
      BucketPolicy plain = BucketPolicy.named(number == 0 ? "default" : "db" + number);
      buckets.add(
          new BucketPolicy(
              plain.name(),
              plain.write(),
              plain.read(),
              plain.maxValueSize(),
              plain.minReplicas(),
              OptionalInt.of(number)));
    }
    Settings defaults = new SettingsLoader().load();
    return new Settings(
        Optional.of(new NodeId("local")),
        "127.0.0.1",
        "127.0.0.1",
        "",
        1,
        OptionalInt.of(0),
        OptionalInt.of(0),
        0,
        List.of(),
        OptionalInt.empty(),
        new Layout(256, 3, Layout.Strategy.RING, 128),
        Duration.ofSeconds(5),
        Duration.ofSeconds(2),
        2,
        defaults.rebalance(),
        defaults.transfer(),
        defaults.healing(),
        buckets,
        Map.of());
  }

  @Override
  public NodeInfo self() {
    return self;
  }

  @Override
  public Settings settings() {
    return settings;
  }

  @Override
  public EventLoops loops() {
    return loops;
  }

  @Override
  public Commands commands() {
    return commands;
  }

  /** Started on first use, since most tests have no need of it. */
  @Override
  public synchronized ActorSystem<?> localSystem() {
    if (localSystem == null) {
      localSystem =
          ActorSystem.create(
              Behaviors.empty(),
              "local",
              ConfigFactory.parseString("pekko.actor.provider = local")
                  .withFallback(ConfigFactory.load()));
    }
    return localSystem;
  }

  @Override
  public CompletionStage<Void> ended() {
    return ended;
  }

  @Override
  public CompletionStage<Void> ready() {
    return CompletableFuture.completedFuture(null);
  }

  @Override
  public CompletableFuture<Void> dismissed() {
    return dismissed;
  }

  @Override
  public Optional<Charter> charter() {
    return Optional.of(charter);
  }

  @Override
  public ControlLog.View control() {
    return control;
  }

  @Override
  public ScriptedOperator operator() {
    return operator;
  }

  @Override
  public void observe(Runnable observer) {
    observers.add(observer);
  }

  /** Shows a cluster of one that has just been founded, with an operator that has no script. */
  public void reset() {
    charter = Charter.found(1, settings.layout(), List.of(self));
    members = List.of(new Member(self, Member.State.ALIVE));
    control = new ControlLog.View(Optional.of(self), List.of(self.id()));
    operator = new ScriptedOperator();
  }

  /** Shows another charter. The data stays where it is. */
  public synchronized void amend(UnaryOperator<Charter.Draft> change) {
    charter = change.apply(charter.amend()).build();
    observers.forEach(Runnable::run);
  }

  public void show(List<Member> next) {
    members = next;
    observers.forEach(Runnable::run);
  }

  public void show(ControlLog.View next) {
    control = next;
  }

  @Override
  public Optional<Ring> ring() {
    return Optional.of(charter.ring());
  }

  @Override
  public List<Member> members() {
    return members;
  }

  @Override
  public Optional<NodeId> ownerOf(RangeId range) {
    return Optional.of(self.id());
  }

  /** Counts the keys of the declared buckets, and no memory. */
  @Override
  public NodeStats stats() {
    long keys = 0;
    for (BucketPolicy policy : settings.buckets()) {
      keys += faultless.find(policy.name()).join().orElseThrow().size().join().keys();
    }
    int ranges = settings.layout().ranges();
    var healing = new Census.Healing(0, 0, 0, 0, 0, 0, 0, 0, 0, false);
    return new NodeStats(keys, 0, ranges, ranges, 0, ranges, ranges, 0, 0, 0, 0, healing, 0);
  }

  @Override
  public <T> CompletionStage<T> inspect(RangeId range, BucketId bucket, Function<Store, T> reader) {
    throw new UnsupportedOperationException("only a real node shows its copies");
  }

  @Override
  public synchronized void close() {
    if (localSystem != null) {
      localSystem.terminate();
      localSystem.getWhenTerminated().toCompletableFuture().join();
    }
    loops.close();
    ended.complete(null);
  }
}
