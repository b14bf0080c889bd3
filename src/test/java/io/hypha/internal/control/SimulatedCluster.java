package io.hypha.internal.control;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Real control nodes, MicroRaft included, on one thread and in simulated time. Each charter that a
 * node adopts is checked against the promises at once.
 */
final class SimulatedCluster {

  private static final Layout LAYOUT = new Layout(16, 3, Layout.Strategy.RING, 4);

  private record Event(long at, long order, Runnable action) {}

  private record Edition(Generation generation, long revision) {}

  final Random random;

  /** The latest run of each node that was ever started, by its name. */
  final Map<String, Run> runs = new TreeMap<>();

  /** The chance that a letter is lost, and that one is held up for seconds. */
  double loss;

  double lateness;

  /** Says which letters get through, beside the partition. */
  BiPredicate<Run, Envelope> filter = (to, envelope) -> true;

  Consumer<Envelope> onSend = envelope -> {};
  long letters;

  private final PriorityQueue<Event> events =
      new PriorityQueue<>(Comparator.comparingLong(Event::at).thenComparingLong(Event::order));
  private final Map<Edition, Charter> editions = new HashMap<>();
  private Set<String> island = Set.of();
  private AssertionError broken;
  private long now;
  private long counter;

  /** The founders are named as {@code a}, or with a zone as {@code a@east}. */
  SimulatedCluster(long seed, String... founders) {
    random = new Random(new SplittableRandom(seed).nextLong());
    List<NodeInfo> infos = Stream.of(founders).map(this::describe).toList();
    Charter first = Charter.found(seed, LAYOUT, infos);
    infos.forEach(info -> runs.put(info.id().name(), new Run(info, first)));
  }

  static SimulatedCluster whole(String... founders) {
    SimulatedCluster cluster = new SimulatedCluster(1, founders);
    cluster.awaitWhole();
    return cluster;
  }

  /** Starts a node empty, with the charter of any node that it can greet. */
  Run start(String name) {
    NodeInfo info = describe(name);
    String id = info.id().name();
    List<Run> greeters = live().stream().filter(run -> connected(id, run.name)).toList();
    Run run = new Run(info, anyOf(greeters.isEmpty() ? live() : greeters).charter());
    runs.put(id, run);
    return run;
  }

  void kill(String... names) {
    Stream.of(names).forEach(name -> runs.get(name).stop(20_000));
  }

  void restart(String... names) {
    kill(names);
    Stream.of(names).forEach(this::start);
  }

  /** Stops a node as SIGTERM does, and returns when it has. */
  void stop(String name) {
    Run run = runs.get(name);
    var unused = run.node.leave().thenRun(() -> run.stop(0));
    await("the leave of " + name, 7_000, () -> !run.live);
  }

  /** Cuts these nodes off from the rest; with none, heals. */
  void isolate(String... names) {
    island = Set.of(names);
  }

  List<Run> live() {
    return runs.values().stream().filter(run -> run.live).toList();
  }

  Optional<Run> leader() {
    return live().stream().filter(Run::leads).findAny();
  }

  List<String> voters() {
    return leader().orElseThrow().node.view().voters().stream().map(NodeId::name).toList();
  }

  long generation() {
    return editions.keySet().stream()
        .mapToLong(each -> each.generation().number())
        .max()
        .orElseThrow();
  }

  /** Has the leader commit an amendment, and returns once it has. */
  void commit(UnaryOperator<Charter.Draft> amendment) {
    Run leader = leader().orElseThrow();
    await(leader.node.commit(amendment.apply(leader.charter().amend()).build()));
  }

  /** Has every node that takes itself for the leader try to add a bucket. */
  void propose() {
    for (Run run : live()) {
      Charter next = run.charter().amend().bucket("b" + ++counter, Map.of()).build();
      run.execute(
          () -> {
            var unused =
                CompletableFuture.completedFuture(next)
                    .thenCompose(run.node::commit)
                    .thenRun(
                        () ->
                            check(() -> assertThat(editions).containsEntry(editionOf(next), next)));
          });
    }
  }

  /**
   * Waits until all agree on a leader, a charter and a full roll of live voters, and are seated.
   */
  void awaitWhole() {
    await("a whole group", 60_000, this::isWhole);
  }

  <T> T await(CompletableFuture<T> future) {
    await("an answer", 10_000, future::isDone);
    return future.join();
  }

  void await(String what, long millis, BooleanSupplier done) {
    if (!runUntil(done, millis)) {
      throw new AssertionError("waited %d ms for %s: %s".formatted(millis, what, live()));
    }
  }

  void runFor(long millis) {
    runUntil(() -> false, millis);
  }

  boolean runUntil(BooleanSupplier done, long millis) {
    long end = now + millis;
    while (!done.getAsBoolean()) {
      if (events.isEmpty() || events.element().at() > end) {
        now = end;
        return false;
      }
      now = events.element().at();
      while (!events.isEmpty() && events.element().at() == now) {
        events.remove().action().run();
      }
      if (broken != null) {
        throw broken;
      }
    }
    return true;
  }

  long now() {
    return now;
  }

  <T> T anyOf(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private boolean isWhole() {
    Run leader = leader().orElse(null);
    if (leader == null) {
      return false;
    }
    ControlLog.View view = leader.node.view();
    return view.voters().size() == Math.min(Generation.MOST_VOTERS, live().size())
        && (runs.size() == 1 || isSettled(leader.beacon))
        && live().stream()
            .allMatch(
                run ->
                    run.node.seated().isDone()
                        && run.node.view().equals(view)
                        && run.charters.floor().isEmpty()
                        && editionOf(run.charter()).equals(editionOf(leader.charter())));
  }

  private boolean isSettled(Beacon leader) {
    return leader.seating() != Beacon.Seating.CHANGING
        && leader.roll().voters().stream().allMatch(this::isIntact);
  }

  boolean isIntact(Identity identity) {
    Run run = runs.get(identity.node().name());
    return run.live && run.beacon != null && run.beacon.identity().equals(identity);
  }

  private NodeInfo describe(String name) {
    String[] parts = name.split("@", -1);
    Address address = new Address(parts[0], 1);
    return new NodeInfo(
        new NodeId(parts[0]), ++counter, address, parts.length > 1 ? parts[1] : "", 1);
  }

  private boolean connected(String one, String other) {
    return island.contains(one) == island.contains(other);
  }

  private void at(long time, Runnable action) {
    events.add(new Event(time, ++counter, action));
  }

  /** MicroRaft and futures would both swallow a failed assertion. */
  void check(Runnable assertion) {
    try {
      assertion.run();
    } catch (AssertionError e) {
      broken = broken == null ? e : broken;
    }
  }

  private static Edition editionOf(Charter charter) {
    return new Edition(charter.generation(), charter.revision());
  }

  /** One run of a node: its loop, its end of the network, and its view of the membership. */
  final class Run implements Loop {
    final String name;
    final NodeInfo info;
    final CurrentCharter charters = new CurrentCharter();
    final Post post;
    final ControlNode node;

    /** The last that it sent. */
    Beacon beacon;

    boolean live = true;
    private long deadAt = Long.MAX_VALUE;
    private long pausedUntil;

    private Run(NodeInfo info, Charter first) {
      this.info = info;
      name = info.id().name();
      charters.offer(first);
      charters.watch(charter -> check(() -> audit(charter)));
      post = new Post(info.address(), charters, this, random, this::carry);
      node = new ControlNode(info, charters, this::members, this, random, post);
    }

    Charter charter() {
      return charters.get();
    }

    boolean leads() {
      return node.view().leader().equals(Optional.of(info));
    }

    void pause(long millis) {
      pausedUntil = now + millis;
    }

    @Override
    public long now() {
      return now;
    }

    @Override
    public void execute(Runnable task) {
      after(0, task);
    }

    @Override
    public void after(long millis, Runnable task) {
      at(
          now + millis,
          () -> {
            if (now < pausedUntil) {
              after(pausedUntil - now, task);
            } else if (live) {
              task.run();
            }
          });
    }

    @Override
    public String toString() {
      return "%n%s: %s, last %s".formatted(name, node.view(), beacon);
    }

    private void stop(long downedAfter) {
      live = false;
      deadAt = now + downedAfter;
    }

    private List<Member> members() {
      return runs.values().stream().map(run -> new Member(run.info, stateOf(run))).toList();
    }

    private Member.State stateOf(Run other) {
      if (now >= other.deadAt) {
        return Member.State.DEAD;
      }
      return other.live && connected(name, other.name) ? Member.State.ALIVE : Member.State.SUSPECT;
    }

    private void carry(Collection<Address> addresses, Envelope envelope) {
      if (envelope.letter() instanceof Beacon sent) {
        beacon = sent;
      }
      onSend.accept(envelope);
      for (Address address : addresses) {
        letters++;
        if (random.nextDouble() >= loss) {
          long delay = 1L + random.nextInt(random.nextDouble() < lateness ? 3_000 : 5);
          at(now + delay, () -> deliver(runs.get(address.host()), envelope));
        }
      }
    }

    private void deliver(Run to, Envelope envelope) {
      if (connected(name, to.name) && filter.test(to, envelope)) {
        to.execute(() -> to.post.receive(envelope));
      }
    }

    private void audit(Charter adopted) {
      assertThat(editions.computeIfAbsent(editionOf(adopted), edition -> adopted))
          .as("two charters under one generation and revision")
          .isEqualTo(adopted);
      for (Run other : live()) {
        Charter held = other.charter();
        if (!held.equals(adopted)) {
          Charter later = adopted.supersedes(held) ? adopted : held;
          Charter earlier = adopted.supersedes(held) ? held : adopted;
          assertThat(later.buckets().keySet().containsAll(earlier.buckets().keySet()))
              .as(
                  "%s has %s and %s has %s, which lacks a change",
                  name, editionOf(adopted), other.name, editionOf(held))
              .isTrue();
        }
      }
    }
  }
}
