package io.hypha.internal.cluster;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.typesafe.config.ConfigFactory;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Peering;
import io.hypha.internal.ring.NodeId;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.setup.ActorSystemSetup;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.remote.RemoteActorRefProvider;
import org.apache.pekko.remote.transport.ThrottlerTransportAdapter;

/** Real memberships and actor systems on loopback. Greetings and memos pass in memory. */
final class LoopbackCluster implements AutoCloseable {
  private static final String CONFIG =
      """
      pekko.cluster.majority-downing.patience = 1s
      pekko.remote.artery.advanced.test-mode = on
      """;

  private final Map<Integer, Run> listening = new ConcurrentHashMap<>();
  private final List<Run> runs = new ArrayList<>();

  /** One run of a node, and all that its listener heard. */
  final class Run implements Membership.Listener, Peering {
    final NodeInfo info;
    final Membership membership;
    final CurrentCharter current = new CurrentCharter();
    final List<ActorSystem<?>> bound = new CopyOnWriteArrayList<>();
    final List<Charter> charters = new CopyOnWriteArrayList<>();
    final List<ActorSystem<?>> systems = new CopyOnWriteArrayList<>();
    volatile Map<NodeId, Address> directory = Map.of();
    volatile List<Member> members = List.of();
    volatile Set<Peering.RunId> barred = Set.of();
    volatile RuntimeException failure;
    private final Map<Topic, Consumer<byte[]>> readers = new ConcurrentHashMap<>();
    private final Set<Run> unreached = ConcurrentHashMap.newKeySet();
    private volatile boolean isolated;
    private volatile boolean dead;

    private Run(NodeInfo info, List<Address> seeds) {
      this.info = info;
      membership =
          new Membership(
              new Membership.Options(
                  info,
                  "127.0.0.1",
                  seeds,
                  OptionalInt.empty(),
                  /* fixedPort= */ true,
                  Runs.LAYOUT,
                  ConfigFactory.parseString(CONFIG),
                  ActorSystemSetup.empty()),
              current,
              this);
    }

    @Override
    public void chartered(Charter charter) {
      charters.add(charter);
    }

    @Override
    public void bound(ActorSystem<?> system) {
      bound.add(system);
    }

    @Override
    public void members(List<Member> all) {
      members = all;
    }

    @Override
    public void directory(Map<NodeId, Address> peers) {
      directory = peers;
    }

    @Override
    public void joined(ActorSystem<?> system) {
      systems.add(system);
    }

    @Override
    public void failed(RuntimeException reason) {
      failure = reason;
    }

    Map<String, Member.State> states() {
      return members.stream().collect(toMap(m -> m.node().id().name(), Member::state));
    }

    /** Cuts it off from every other run, or ends that. */
    void isolate(boolean cut) {
      isolated = cut;
      for (Run other : runs) {
        if (other != this && !other.dead) {
          blackhole(other.info.address(), cut);
        }
      }
    }

    /** Leaves no path between the two, not even a relayed link. */
    void sever(Run other) {
      unreached.add(other);
      other.unreached.add(this);
      blackhole(other.info.address(), true);
    }

    /** Ends it with no word to its peers. */
    void kill() {
      isolate(true);
      systems.get(systems.size() - 1).terminate();
      stop();
    }

    void stop() {
      membership.close();
      dead = true;
      listening.remove(info.address().port(), this);
    }

    @Override
    public CompletionStage<List<Address>> resolve(Address name) {
      return CompletableFuture.completedFuture(List.of(name));
    }

    @Override
    public Set<Address> callers(NodeId wanted) {
      return listening.values().stream()
          .filter(peer -> !peer.isolated && info.address().equals(peer.directory.get(wanted)))
          .map(peer -> peer.info.address())
          .collect(toSet());
    }

    @Override
    public void bar(Set<Peering.RunId> retired) {
      barred = retired;
    }

    @Override
    public CompletionStage<byte[]> fetch(Address address) {
      return reach(address)
          .map(peer -> CompletableFuture.completedFuture(peer.membership.greeting()))
          .orElseGet(
              () -> CompletableFuture.failedFuture(new ConnectException("Connection refused")));
    }

    @Override
    public Path pathTo(Address address) {
      return reach(address).isPresent() ? Path.DIRECT : Path.NONE;
    }

    @Override
    public void send(Address address, Topic topic, byte[] memo) {
      reach(address).map(peer -> peer.readers.get(topic)).ifPresent(reader -> reader.accept(memo));
    }

    @Override
    public void listen(Topic topic, Consumer<byte[]> reader) {
      readers.put(topic, reader);
    }

    private Optional<Run> reach(Address address) {
      return Optional.ofNullable(listening.get(address.port()))
          .filter(peer -> !peer.isolated && !isolated && !unreached.contains(peer));
    }

    @SuppressWarnings("deprecation") // Artery's test mode takes the commands of classic remoting.
    private void blackhole(Address peer, boolean cut) {
      var system = (ExtendedActorSystem) systems.get(systems.size() - 1).classicSystem();
      ((RemoteActorRefProvider) system.provider())
          .transport()
          .managementCommand(
              new ThrottlerTransportAdapter.SetThrottle(
                  new org.apache.pekko.actor.Address("pekko", "hypha", peer.host(), peer.port()),
                  ThrottlerTransportAdapter.bothDirection(),
                  cut
                      ? ThrottlerTransportAdapter.blackholeThrottleMode()
                      : ThrottlerTransportAdapter.unthrottledThrottleMode()));
    }
  }

  static Address freeAddress() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return new Address("127.0.0.1", socket.getLocalPort());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Run start(String id, Address address, List<Address> seeds) {
    Run run = new Run(new NodeInfo(new NodeId(id), runs.size() + 1, address, "z 1", 1.5), seeds);
    runs.add(run);
    listening.put(address.port(), run);
    run.membership.start(run);
    return run;
  }

  @Override
  public void close() {
    List<CompletableFuture<Void>> stops =
        runs.stream()
            .map(run -> CompletableFuture.runAsync(run::stop, task -> new Thread(task).start()))
            .toList();
    stops.forEach(CompletableFuture::join);
  }
}
