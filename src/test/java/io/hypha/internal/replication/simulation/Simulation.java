package io.hypha.internal.replication.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.replication.Census;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One run: clients work through every node while faults strike and ranges move, the cluster heals,
 * and all is checked.
 */
final class Simulation {
  private static final long HEALING_MILLIS = 60_000;
  private static final int REGISTERS_PER_RANGE = 5;
  private static final int RELICS_PER_BUCKET = 4;

  /** What a run came to. The same seed gives the same tally. */
  record Tally(
      long acknowledged,
      long refused,
      long inDoubt,
      int takeovers,
      int rings,
      int drops,
      long retries,
      long conflicts,
      long keysRepaired,
      long hintsReplayed,
      long hintsDropped,
      boolean lossReported,
      long endedAt) {}

  private final World world;
  private final Scenario scenario;
  private final SimulatedCluster cluster;
  private final List<Subject> subjects = new ArrayList<>();
  private final List<Subject> availableSubjects = new ArrayList<>();
  private final List<Exchange> exchanges = new ArrayList<>();

  private Simulation(long seed, boolean traced, Function<World, Scenario> draw) {
    world = new World(seed, traced);
    scenario = draw.apply(world);
    world.trace(scenario::toString);
    cluster = new SimulatedCluster(world, scenario);
    for (int index = 0; index < scenario.ranges(); index++) {
      RangeId range = new RangeId(index);
      for (Level level : List.of(Level.ONE, Level.QUORUM, Level.ALL)) {
        subjects.add(new Ledger(world, scenario, range, level));
      }
      subjects.add(new Lease(world, range));
      for (int i = 0; i < REGISTERS_PER_RANGE; i++) {
        subjects.add(new Register(world, range, "register-" + i));
      }
      if (scenario.available()) {
        addAvailableSubjects(range);
      }
    }
  }

  private void addAvailableSubjects(RangeId range) {
    availableSubjects.add(new Guestbook(world, cluster, range));
    availableSubjects.add(
        new Relic(
            world,
            cluster,
            range,
            BucketId.of("lasting", BucketId.Mode.LAST_WRITE),
            "lasting",
            false,
            List.of()));
    for (BucketId.Mode mode : List.of(BucketId.Mode.LAST_WRITE, BucketId.Mode.SIBLINGS)) {
      List<Exchange> flushes = new ArrayList<>();
      for (int i = 0; i < RELICS_PER_BUCKET; i++) {
        availableSubjects.add(
            new Relic(
                world, cluster, range, BucketId.of("mortal", mode), mode + "-" + i, true, flushes));
      }
    }
  }

  /** Throws {@link AssertionError} if a promise is broken. */
  static Tally run(long seed, boolean traced) {
    return new Simulation(seed, traced, Scenario::draw).run();
  }

  static Tally runFaultless(long seed, boolean traced) {
    return new Simulation(seed, traced, Scenario::drawFaultless).run();
  }

  private Tally run() {
    Nemesis nemesis = new Nemesis(world, scenario, cluster);
    if (!scenario.hasFaults()) {
      world.runUntil(cluster::isHealed, HEALING_MILLIS);
    }
    keepSending();
    world.runFor(Scenario.FAULTS_MILLIS);
    nemesis.stop();
    cluster.control().calm();
    cluster.control().halt(true);
    world.runFor(5_000);
    assertThat(world.runUntil(cluster::isServing, HEALING_MILLIS))
        .withFailMessage("a range did not heal without the control log")
        .isTrue();
    cluster.control().halt(false);
    assertThat(world.runUntil(cluster::isHealed, HEALING_MILLIS))
        .withFailMessage("the cluster did not heal")
        .isTrue();
    cluster.control().halt(true);
    awaitConvergence();
    assertThat(exchanges)
        .as("every request is answered, unless its node died")
        .allMatch(exchange -> exchange.isAnswered() || !exchange.via.isAlive())
        .as("only a write can be in doubt")
        .noneMatch(
            exchange ->
                exchange.isAnswered()
                    && exchange.outcome instanceof Outcome.InDoubt
                    && !exchange.operation.isWrite());

    boolean anyLoss = false;
    for (Subject subject : Stream.concat(subjects.stream(), availableSubjects.stream()).toList()) {
      String last = settledValue(subject);
      boolean lossReported = cluster.reportedLossIn(subject.range());
      assertThat(lossReported && scenario.sparesMajority())
          .withFailMessage("possible loss was reported, though a majority always kept its data")
          .isFalse();
      subject.check(last, lossReported);
      anyLoss |= lossReported;
    }
    long acknowledged = exchanges.stream().filter(Exchange::succeeded).count();
    long refused = exchanges.stream().filter(Exchange::wasRefused).count();
    return new Tally(
        acknowledged,
        refused,
        exchanges.size() - acknowledged - refused,
        cluster.takeovers(),
        cluster.control().rings(),
        cluster.drops(),
        cluster.living().stream()
            .mapToLong(node -> node.ranges.census().received().retries())
            .sum(),
        cluster.sum(Census.Healing::conflicts),
        cluster.sum(Census.Healing::keysRepaired),
        cluster.sum(Census.Healing::hintsReplayed),
        cluster.sum(Census.Healing::hintsDropped),
        anyLoss,
        world.now());
  }

  /** With no read to help it. */
  private void awaitConvergence() {
    assertThat(
            world.runUntil(
                () ->
                    availableSubjects.stream()
                        .allMatch(each -> cluster.agreesOn(each.range(), each.bucket())),
                HEALING_MILLIS))
        .withFailMessage("the copies of an available bucket did not converge")
        .isTrue();
    // A tombstone stays if it is stamped in the future, or no survivor has all that its origin
    // wrote.
    if (!scenario.wildClocks() && cluster.lastKill() == 0) {
      assertThat(world.runUntil(this::hasNoTombstone, HEALING_MILLIS))
          .withFailMessage("a tombstone was never purged")
          .isTrue();
    }
  }

  private boolean hasNoTombstone() {
    return availableSubjects.stream()
        .filter(each -> !each.bucket().keepsSiblings())
        .allMatch(
            each ->
                cluster.living().stream()
                    .allMatch(
                        node ->
                            node.ranges.storeOf(each.range(), each.bucket()).tombstones() == 0));
  }

  /** A frozen node finds its clients' requests when it wakes. */
  private void keepSending() {
    NodeRun via = world.anyOf(cluster.nodes());
    via.after(0, () -> sendBurst(via));
    if (world.now() < Scenario.FAULTS_MILLIS) {
      world.after(world.random.nextInt(60), this::keepSending);
    }
  }

  /** Several requests at once through one node, as a pipelining client sends them. */
  private void sendBurst(NodeRun via) {
    for (long i = world.anyScale(5); i > 0; i--) {
      Subject subject = world.anyOf(subjects);
      if (!subject.isFull()) {
        exchanges.add(subject.request(via));
      }
      if (scenario.available()) {
        exchanges.add(world.anyOf(availableSubjects).request(via));
      }
    }
  }

  /** Reads a key from the healed cluster, and checks that every copy has the same. */
  private String settledValue(Subject subject) {
    Exchange last = subject.read(world.anyOf(cluster.living()), Level.ALL);
    world.runUntil(last::isAnswered, HEALING_MILLIS);
    assertThat(last.succeeded()).as("the healed cluster serves %s", last).isTrue();
    if (subject.bucket().isAvailable()) {
      assertThat(
              world.runUntil(
                  () -> cluster.agreesOn(subject.range(), subject.bucket()), HEALING_MILLIS))
          .isTrue();
      return last.found();
    }
    // Each copy judges a deadline by its own clock.
    if (!(last.outcome instanceof Result.Found found)
        || found.entry().deadline() == Entry.NEVER
        || subject instanceof Lease) {
      for (NodeRun node : cluster.replicasOf(subject.range())) {
        Exchange copy =
            new Exchange(world, node, last.bucket, subject.range(), last.operation, Level.ONE);
        assertThat(deadline(copy)).as("the deadline on %s", node).isEqualTo(deadline(last));
        assertThat(copy.found()).as("the copy on %s", node).isEqualTo(last.found());
      }
    }
    return last.found();
  }

  private static long deadline(Exchange read) {
    return read.outcome instanceof Result.Found found ? found.entry().deadline() : Entry.NEVER;
  }
}
