package io.hypha.internal.cluster;

import com.typesafe.config.Config;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Peering;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.pekko.actor.setup.ActorSystemSetup;
import org.apache.pekko.actor.typed.ActorSystem;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds this node's cluster or founds it, and keeps the node a member.
 *
 * <p>There are two layers. The charter and the directory come from greetings alone, and they are
 * all that the data plane needs. The Pekko cluster on top supplies failure detection and Sharding;
 * it may be lost, split or rejoined while the charter stands. One thread runs both, in rounds: ask
 * some peers for their greetings, decide, pause.
 */
public final class Membership implements AutoCloseable {
  /**
   * What a node brings to its cluster.
   *
   * @param self this run, with the port that the cluster actor system binds
   * @param seeds cluster addresses, under any names that reach them; empty for a cluster of one
   * @param founders the fewest nodes that may found the cluster; empty for all that the seeds lead
   *     to
   * @param fixedPort whether an earlier run may have had this address, so that its peers may call
   * @param layout counts only if this node helps to found the cluster, apart from its ranges
   * @param extraConfig overrides the cluster actor system's configuration, and is resolved with it
   */
  public record Options(
      NodeInfo self,
      String bindHost,
      List<Address> seeds,
      OptionalInt founders,
      boolean fixedPort,
      Layout layout,
      Config extraConfig,
      ActorSystemSetup extraSetup) {}

  /** Called one at a time, on the membership thread. It must not block for long. */
  public interface Listener {
    /**
     * Once: the cluster was founded here, or a peer showed its charter. The {@link CurrentCharter}
     * has it by then, and is where later ones appear.
     */
    void chartered(Charter charter);

    /**
     * That actor system can send and receive, though it may not be a member yet: after {@link
     * #chartered}, and with each new one. The one before it has stopped.
     */
    void bound(ActorSystem<?> system);

    /** What {@link Membership#members} returns: after {@link #bound}, and whenever it changes. */
    void members(List<Member> members);

    /** The other nodes' cluster addresses: after {@link #chartered}, and whenever they change. */
    void directory(Map<NodeId, Address> peers);

    /** This node is a member in that actor system. After a rejoin it is called with a new one. */
    void joined(ActorSystem<?> system);

    /**
     * This node can never be a member, and should stop. No call follows. It may come after {@link
     * #chartered}: if another run took over the id, or the cluster is gone.
     */
    void failed(RuntimeException reason);
  }

  private static final Logger log = LoggerFactory.getLogger(Membership.class);

  private static final Duration EAGER_PAUSE = Duration.ofMillis(150);
  private static final Duration PAUSE = Duration.ofSeconds(1);
  private static final Duration FIRST_REPORT = Duration.ofSeconds(5);
  private static final Duration REPORT_INTERVAL = Duration.ofSeconds(30);

  /** Several times the interval at which peers dial an absent host. */
  private static final Duration VIGIL = Duration.ofSeconds(1);

  private record Published(Greeting greeting, byte[] bytes) {
    Published(Greeting greeting) {
      this(greeting, GreetingFormat.write(greeting));
    }
  }

  private final Options options;
  private final CurrentCharter charters;
  private final Listener listener;
  private final Founding founding;
  private final MembershipThread thread = new MembershipThread();
  private final AtomicBoolean stale = new AtomicBoolean();

  private volatile Published published;

  // Set by start, then confined to the thread.
  private @Nullable ClusterSystem firstSystem;
  private @Nullable Tenure tenure;
  private long startedAt;
  private long reportAt;

  public Membership(Options options, CurrentCharter charters, Listener listener) {
    this.options = options;
    this.charters = charters;
    this.listener = listener;
    founding =
        new Founding(
            options.self(),
            options.layout(),
            options.founders(),
            options.fixedPort() ? VIGIL : Duration.ZERO,
            () -> new SecureRandom().nextLong());
    published = new Published(founding.greeting());
  }

  /** The id of a member of the Pekko cluster; empty if it is not a Hypha node. */
  public static Optional<NodeId> nodeOf(org.apache.pekko.cluster.Member member) {
    return Seat.nodeOf(member).map(NodeInfo::id);
  }

  /** What to answer a peer that asks. Safe on any thread; the caller must not change the array. */
  public byte[] greeting() {
    return published.bytes();
  }

  /** Every known node, this one included, in the order of their ids. Safe on any thread. */
  public List<Member> members() {
    List<Member> members = published.greeting().members();
    return members.isEmpty() ? List.of(new Member(options.self(), Member.State.ALIVE)) : members;
  }

  /**
   * Binds the cluster port, and begins to look for the cluster.
   *
   * @throws java.io.UncheckedIOException if the port cannot be bound
   */
  public synchronized void start(Peering peering) {
    if (firstSystem != null || thread.isFinished()) {
      throw new IllegalStateException("a membership can be started once, before it is closed");
    }
    startedAt = System.nanoTime();
    ClusterSystem system = new ClusterSystem(options, peering, this::refreshSoon);
    firstSystem = system;
    reportAt = System.nanoTime() + FIRST_REPORT.toNanos();
    thread.execute(() -> runRound(peering, system));
  }

  /** Leaves the Pekko cluster, waiting a few seconds at most for peers, and ends its threads. */
  @Override
  public void close() {
    synchronized (this) {
      thread.finish(this::leave);
    }
    thread.join();
  }

  private void runRound(Peering peering, ClusterSystem system) {
    Tenure current = tenure;
    CompletableFuture<Void> concluded =
        current == null ? seek(peering, system) : attend(peering, current);
    var unused =
        concluded.whenComplete(
            (done, failure) -> {
              if (failure != null) {
                log.error("A round of membership failed; the next will try again", failure);
              }
              thread.schedule(() -> runRound(peering, system), failure == null ? pause() : PAUSE);
            });
  }

  private CompletableFuture<Void> seek(Peering peering, ClusterSystem system) {
    List<Address> names = options.seeds();
    CompletableFuture<Seeds> lookUp =
        names.isEmpty()
            ? CompletableFuture.completedFuture(
                new Seeds(Set.of(options.self().address()), Map.of()))
            : Seeds.lookUp(peering, names, thread);
    return lookUp.thenCompose(
        seeds ->
            Round.ask(peering, founding.targets(seeds), founding::isEnough, thread)
                .thenAccept(round -> weigh(seeds, round, peering, system)));
  }

  private CompletableFuture<Void> attend(Peering peering, Tenure current) {
    Set<Address> targets = new HashSet<>(current.targets());
    // A seed's name may lead to where an absent node has moved.
    boolean allIsWell = targets.isEmpty() && published.greeting().seated();
    return Seeds.lookUp(peering, allIsWell ? List.of() : options.seeds(), thread)
        .thenCompose(
            seeds -> {
              targets.addAll(seeds.addresses());
              targets.remove(options.self().address());
              return Round.ask(peering, targets, answer -> false, thread);
            })
        .thenAccept(round -> current.conclude(round).ifPresent(this::fail));
  }

  /** Short while a start is waiting on it, long once the wait is clearly for something else. */
  private Duration pause() {
    boolean starting = System.nanoTime() - startedAt < REPORT_INTERVAL.toNanos();
    return starting && !published.greeting().seated() ? EAGER_PAUSE : PAUSE;
  }

  private void weigh(Seeds seeds, Round round, Peering peering, ClusterSystem system) {
    NodeId id = options.self().id();
    Duration age = Duration.ofNanos(System.nanoTime() - startedAt);
    Founding.Verdict verdict =
        founding.decide(new Founding.Findings(seeds, round, peering.callers(id), age));
    if (verdict instanceof Founding.Found found) {
      Charter charter = found.charter();
      List<NodeId> founders = charter.founders().stream().map(NodeInfo::id).toList();
      log.info("Node {} founded cluster {} with the nodes {}", id, name(charter), founders);
      Tenure begun = begin(charter, peering, system);
      begun.form();
      begun.refresh();
    } else if (verdict instanceof Founding.Adopt adopt) {
      log.info("Node {} is joining cluster {}", id, name(adopt.charter()));
      begin(adopt.charter(), peering, system).conclude(round).ifPresent(this::fail);
    } else if (verdict instanceof Founding.Refuse refuse) {
      fail(refuse.reason());
    } else if (verdict instanceof Founding.Wait wait) {
      publish(founding.greeting());
      if (System.nanoTime() - reportAt >= 0) {
        reportAt = System.nanoTime() + REPORT_INTERVAL.toNanos();
        log.info("Node {} is waiting for its cluster: {}", id, wait.reason());
      }
    }
  }

  private Tenure begin(Charter charter, Peering peering, ClusterSystem system) {
    charters.offer(charter);
    Tenure begun = new Tenure(options, listener, charters, peering, system, this::publish);
    tenure = begun;
    listener.chartered(charter);
    listener.bound(system.system());
    charters.watch(later -> refreshSoon());
    return begun;
  }

  /** Safe on any thread. A burst of calls queues one task. */
  private void refreshSoon() {
    if (stale.compareAndSet(false, true)) {
      thread.execute(this::refresh);
    }
  }

  private void refresh() {
    stale.set(false);
    if (tenure != null) {
      tenure.refresh();
      tenure.replacement().ifPresent(this::fail);
    }
  }

  private void publish(Greeting greeting) {
    if (!greeting.equals(published.greeting())) {
      published = new Published(greeting);
    }
  }

  private void fail(String reason) {
    // With no seeds seen, this greeting lets nobody found a cluster with this node.
    publish(Greeting.unchartered(options.self(), options.layout(), Set.of()));
    thread.finish(this::leave);
    listener.failed(new IllegalStateException(reason));
  }

  private void leave() {
    publish(published.greeting().leaving());
    ClusterSystem system = tenure != null ? tenure.system() : firstSystem;
    if (system != null) {
      system.leave();
    }
  }

  private static String name(Charter charter) {
    return "%016x".formatted(charter.clusterId());
  }
}
