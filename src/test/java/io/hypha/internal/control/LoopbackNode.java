package io.hypha.internal.control;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.Member.State;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.PekkoConfig;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Memos;
import io.hypha.internal.link.Ports;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/**
 * A control plane on real Artery, with no Pekko cluster: its members are the charter's founders.
 */
public final class LoopbackNode implements AutoCloseable {
  private static final String HOST = "127.0.0.1";

  public final NodeInfo self;
  public final CurrentCharter charters = new CurrentCharter();
  public final ActorSystem<Void> local =
      ActorSystem.create(Behaviors.empty(), "local", PekkoConfig.base(ConfigFactory.empty()));
  public final ControlPlane control;
  private ActorSystem<Void> remote;

  private LoopbackNode(NodeInfo self, Charter charter) {
    this.self = self;
    List<Member> members =
        charter.founders().stream().map(each -> new Member(each, State.ALIVE)).toList();
    control = new ControlPlane(self, charters, () -> members, local);
    charters.offer(charter);
    bind();
  }

  /** Founds a cluster, and waits until all are seated. */
  public static List<LoopbackNode> found(String... names) {
    List<NodeInfo> founders =
        Stream.of(names)
            .map(
                name ->
                    new NodeInfo(
                        new NodeId(name), 1, new Address(HOST, Ports.freeClusterPort(HOST)), "", 1))
            .toList();
    Charter charter = Charter.found(7, new Layout(4, 3, Layout.Strategy.RING, 4), founders);
    List<LoopbackNode> nodes =
        founders.stream().map(each -> new LoopbackNode(each, charter)).toList();
    nodes.forEach(node -> node.control.seated().toCompletableFuture().join());
    return nodes;
  }

  public boolean leads() {
    return control.view().leader().equals(Optional.of(self));
  }

  /** Restarts the actor system that carries the letters, as a rejoin does. */
  public void rejoin() {
    stop(remote);
    bind();
  }

  @Override
  public void close() {
    control.close();
    stop(remote);
    stop(local);
  }

  private void bind() {
    Config artery =
        ConfigFactory.parseString(
            """
            pekko.loglevel = ERROR
            pekko.actor.provider = remote
            pekko.remote.warn-about-direct-use = off
            pekko.remote.artery {
              canonical { hostname = "%s", port = %d }
              bind.bind-timeout = 60s
              advanced.shutdown-flush-timeout = 100ms
            }
            """
                .formatted(HOST, self.address().port()));
    remote =
        ActorSystem.create(
            Behaviors.empty(),
            "hypha",
            PekkoConfig.base(artery.withFallback(ControlPlane.actorConfig())));
    control.bind(remote, new NoLinks());
  }

  private static final class NoLinks implements Memos {
    @Override
    public Path pathTo(Address node) {
      return Path.NONE;
    }

    @Override
    public void send(Address node, Topic topic, byte[] memo) {
      throw new AssertionError("there is no link to " + node);
    }

    @Override
    public void listen(Topic topic, Consumer<byte[]> reader) {}
  }

  private static void stop(ActorSystem<?> system) {
    system.terminate();
    system.getWhenTerminated().toCompletableFuture().join();
  }
}
