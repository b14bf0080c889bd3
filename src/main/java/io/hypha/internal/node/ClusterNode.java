package io.hypha.internal.node;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.Membership;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.PekkoConfig;
import io.hypha.internal.command.Catalog;
import io.hypha.internal.command.CommandException;
import io.hypha.internal.command.Commands;
import io.hypha.internal.control.ControlLog;
import io.hypha.internal.control.ControlPlane;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.EventLoops;
import io.hypha.internal.link.Links;
import io.hypha.internal.link.Ports;
import io.hypha.internal.rebalance.Operator;
import io.hypha.internal.rebalance.Rebalancing;
import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Limits;
import io.hypha.internal.replication.Message;
import io.hypha.internal.replication.MessageFormat;
import io.hypha.internal.replication.actors.DataPlane;
import io.hypha.internal.replication.actors.LoopReport;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Ring;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Store;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.pekko.actor.BootstrapSetup;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/**
 * Wires a node together. Membership finds the cluster and tells the links whom to dial; the data
 * plane runs on the links, and follows the charters that the control log commits; the commands run
 * on the data plane.
 */
public final class ClusterNode implements Node {

  /** How long a stopping node waits for successors, before it leaves the rest to a takeover. */
  private static final Duration HANDOVER_PATIENCE = Duration.ofSeconds(3);

  private static final AtomicLong LAST_INCARNATION = new AtomicLong();

  private final Settings settings;
  private final NodeInfo self;
  private final EventLoops loops;
  private final DataPlane plane;
  private final ControlPlane control;
  private final Duties duties;
  private final Rebalancing rebalancing;
  private final Commands commands;
  private final Membership membership;
  private final ActorSystem<Void> localSystem;
  private final Links<Message> links;
  private final CurrentCharter charters = new CurrentCharter();
  private final MessageFormat format = new MessageFormat(Commands.READER);
  private final Watch watch = new Watch();
  private final CompletableFuture<Void> ready = new CompletableFuture<>();
  private final CompletableFuture<Void> ended = new CompletableFuture<>();
  private final List<Runnable> observers = new CopyOnWriteArrayList<>();

  private boolean closed;

  /** Each part that is started goes on {@code undo}, in case a later one fails. */
  private ClusterNode(Settings settings, Deque<Runnable> undo) {
    this.settings = settings;
    self = describe(settings);
    loops = new EventLoops(settings.eventLoops());
    undo.push(loops::close);
    Limits limits =
        Limits.of(
            settings.requestTimeout(), settings.linkTimeout(), settings.healing(), loops.count());
    plane =
        new DataPlane(
            loops,
            settings.layout().ranges(),
            limits,
            settings.transfer(),
            settings.resolvers(),
            watch::check);
    BootstrapSetup bootstrap =
        BootstrapSetup.create(PekkoConfig.base(DataPlane.actorConfig()))
            .withClassloader(ClusterNode.class.getClassLoader());
    localSystem =
        ActorSystem.create(
            Behaviors.empty(), "hypha-local", plane.actorSetup().withSetup(bootstrap));
    undo.push(this::stopLocalSystem);
    control = new ControlPlane(self, charters, this::members, localSystem);
    undo.push(control::close);
    duties = new Duties(self, charters, plane, localSystem);
    Map<String, String> available = BucketSettings.available(settings);
    var host =
        new Rebalancing.Host(
            self,
            charters,
            this::members,
            () -> duties.report(() -> stats().toVitals(available)),
            plane::repair,
            localSystem);
    rebalancing = new Rebalancing(host, settings.rebalance(), control, control);
    charters.watch(charter -> observers.forEach(Runnable::run));
    Catalog catalog = new CharterCatalog(charters, control, localSystem, settings.requestTimeout());
    commands = new Commands(plane, catalog, settings.buckets());
    membership =
        new Membership(
            new Membership.Options(
                self,
                settings.host(),
                settings.seeds(),
                settings.founders(),
                settings.clusterPort() != 0,
                settings.layout(),
                DataPlane.actorConfig().withFallback(ControlPlane.actorConfig()),
                plane.actorSetup()),
            charters,
            new Joining());
    undo.push(membership::close);
    links =
        Links.bind(
            loops,
            new Address(settings.host(), self.address().port()),
            settings.linkTimeout(),
            format,
            plane,
            membership::greeting);
    undo.push(links::close);
    // The seat comes first, since only then is the chart by which the ranges are judged current.
    var unused =
        control
            .seated()
            .thenCompose(seated -> watch.until(() -> all(Census::settled)))
            .thenRun(() -> ready.complete(null));
    membership.start(links);
  }

  /**
   * Binds the peer ports and begins to look for the cluster; see {@link #ready}.
   *
   * @throws UncheckedIOException if a port is taken. Nothing is left running.
   */
  public static ClusterNode start(Settings settings) {
    Deque<Runnable> undo = new ArrayDeque<>();
    try {
      return new ClusterNode(settings, undo);
    } catch (RuntimeException e) {
      undo.forEach(Runnable::run);
      throw e;
    }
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

  @Override
  public ActorSystem<?> localSystem() {
    return localSystem;
  }

  @Override
  public CompletionStage<Void> ready() {
    return ready;
  }

  @Override
  public CompletionStage<Void> ended() {
    return ended;
  }

  @Override
  public CompletionStage<Void> dismissed() {
    return duties.dismissed();
  }

  @Override
  public Optional<Charter> charter() {
    return charters.find();
  }

  @Override
  public ControlLog.View control() {
    return control.view();
  }

  @Override
  public Operator operator() {
    return rebalancing;
  }

  @Override
  public void observe(Runnable observer) {
    observers.add(observer);
  }

  @Override
  public Optional<Ring> ring() {
    return charter().map(Charter::ring);
  }

  @Override
  public List<Member> members() {
    return membership.members();
  }

  @Override
  public Optional<NodeId> ownerOf(RangeId range) {
    return plane.reports().stream()
        .flatMap(report -> Stream.ofNullable(report.census().owners().get(range)))
        .findAny();
  }

  @Override
  public NodeStats stats() {
    return NodeStats.of(plane.reports(), format.repairBytes());
  }

  @Override
  public <T> CompletionStage<T> inspect(RangeId range, BucketId bucket, Function<Store, T> reader) {
    return plane.reports().isEmpty()
        ? CompletableFuture.failedFuture(
            new CommandException(CommandException.Kind.UNAVAILABLE, "this node holds nothing yet"))
        : plane.inspect(range, bucket, reader);
  }

  @Override
  public synchronized void close() {
    if (closed) {
      return;
    }
    closed = true;
    ready.completeExceptionally(new IllegalStateException("the node was closed"));
    if (!plane.reports().isEmpty() && !ended.isDone()) {
      CompletableFuture<Void> unseated = control.leave().toCompletableFuture();
      plane.leave();
      watch.await(() -> all(census -> census.handingOver() == 0), HANDOVER_PATIENCE);
      watch.await(() -> all(Census::idle), settings.requestTimeout());
      watch.await(unseated::isDone, HANDOVER_PATIENCE);
      links.farewell().toCompletableFuture().join();
    }
    control.close();
    plane.close();
    membership.close();
    links.close();
    stopLocalSystem();
    loops.close();
    ended.complete(null);
  }

  private boolean all(Predicate<Census> test) {
    List<LoopReport> reports = plane.reports();
    return !reports.isEmpty() && reports.stream().map(LoopReport::census).allMatch(test);
  }

  private void stopLocalSystem() {
    localSystem.terminate();
    localSystem.getWhenTerminated().toCompletableFuture().join();
  }

  private static NodeInfo describe(Settings settings) {
    int port =
        settings.clusterPort() == 0
            ? Ports.freeClusterPort(settings.host())
            : settings.clusterPort();
    NodeId id = settings.id().orElseGet(() -> new NodeId(settings.advertise() + ":" + port));
    long incarnation =
        LAST_INCARNATION.updateAndGet(last -> Math.max(last + 1, System.currentTimeMillis()));
    return new NodeInfo(
        id,
        incarnation,
        new Address(settings.advertise(), port),
        settings.zone(),
        settings.weight());
  }

  /** Passes what membership learns on to the data plane and the links. */
  private final class Joining implements Membership.Listener {
    @Override
    public void chartered(Charter charter) {
      duties.begin(charter, this::failed);
      links.join(charter.clusterId(), self.id(), self.incarnation(), self.address());
    }

    @Override
    public void bound(ActorSystem<?> system) {
      control.bind(system, links);
    }

    @Override
    public void members(List<Member> members) {
      rebalancing.wake();
      observers.forEach(Runnable::run);
    }

    @Override
    public void directory(Map<NodeId, Address> peers) {
      links.connectTo(peers);
    }

    @Override
    public void joined(ActorSystem<?> system) {
      duties.shardOn(system);
    }

    @Override
    public void failed(RuntimeException reason) {
      // Two runs must never vote under one id, so this one falls silent at once.
      control.close();
      links.close();
      plane.close();
      ready.completeExceptionally(reason);
      ended.completeExceptionally(reason);
    }
  }
}
