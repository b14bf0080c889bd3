package io.hypha.internal.cluster;

import com.typesafe.config.Config;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Memos;
import io.hypha.internal.link.Ports;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.BootstrapSetup;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.cluster.Cluster;
import org.apache.pekko.cluster.ClusterEvent;
import org.apache.pekko.cluster.MemberStatus;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One life of a node's cluster actor system, from binding the cluster port to freeing it. */
final class ClusterSystem {
  private static final Logger log = LoggerFactory.getLogger(Membership.class);

  private static final String NAME = "hypha";
  private static final Duration LEAVE_TIMEOUT = Duration.ofSeconds(3);
  private static final Duration DOWN_TIMEOUT = Duration.ofSeconds(1);
  private static final Duration ORDERLY_STOP = Duration.ofSeconds(2);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

  private final Membership.Options options;
  private final Memos memos;
  private final Runnable changed;
  private final ActorSystem<?> system;
  private final Cluster cluster;
  private final Pulse pulse;
  private final CountDownLatch admitted = new CountDownLatch(1);
  private final CountDownLatch removed = new CountDownLatch(1);
  private final CountDownLatch terminated = new CountDownLatch(1);

  private volatile List<Seat> seats = List.of();
  private volatile Set<Long> heard = Set.of();
  private volatile boolean up;
  private boolean askedToJoin;

  /** Binds the cluster port. {@code changed} runs on a Pekko thread when the membership changes. */
  ClusterSystem(Membership.Options options, Memos memos, Runnable changed) {
    this.options = options;
    this.memos = memos;
    this.changed = changed;
    // Artery would take a second or two to say the same, in several stack traces.
    Ports.requireFree(new Address(options.bindHost(), options.self().address().port()), "cluster");
    Config config =
        PekkoConfig.clustered(options.self(), options.bindHost(), options.extraConfig());
    BootstrapSetup bootstrap =
        BootstrapSetup.create(config).withClassloader(PekkoConfig.classLoader());
    system = ActorSystem.create(observer(), NAME, options.extraSetup().withSetup(bootstrap));
    cluster = Cluster.get(system);
    cluster.registerOnMemberRemoved(removed::countDown);
    // Without an executor, a stage of Pekko's runs its callbacks on the host's common pool.
    system
        .getWhenTerminated()
        .whenCompleteAsync((done, failure) -> terminated.countDown(), Runnable::run);
    pulse = new Pulse(uid());
    memos.listen(Memos.Topic.PULSE, this::hear);
    system
        .scheduler()
        .scheduleWithFixedDelay(
            Pulse.INTERVAL, Pulse.INTERVAL, this::beat, system.executionContext());
  }

  /** A new actor system on the same port, which this one must have freed. */
  ClusterSystem successor() {
    return new ClusterSystem(options, memos, changed);
  }

  ActorSystem<?> system() {
    return system;
  }

  long uid() {
    return cluster.selfUniqueAddress().longUid();
  }

  List<Seat> seats() {
    return seats;
  }

  /** The seats whose pulse it hears. */
  Set<Long> heard() {
    return heard;
  }

  /** Whether it has ever been Up or WeaklyUp. */
  boolean cameUp() {
    return up;
  }

  /** Whether it learned of its own removal, or stopped. It can never be a member again. */
  boolean isFinished() {
    return cluster.isTerminated()
        || seats.stream().anyMatch(s -> s.uid() == uid() && s.state() == Member.State.DEAD);
  }

  void form() {
    cluster.join(cluster.selfAddress());
  }

  void join(Address contact) {
    askedToJoin = true;
    cluster.join(systemAt(contact));
  }

  void weigh(Downing.Evidence evidence) {
    system.classicSystem().getEventStream().publish(evidence);
  }

  /** Tells the members that it can reach that it is going, then stops. */
  void leave() {
    if (askedToJoin) {
      // The request may have been granted, and a member that vanishes holds up every other change.
      await(admitted, LEAVE_TIMEOUT);
    }
    if (!isFinished() && seats.stream().anyMatch(seat -> seat.alive() && seat.uid() != uid())) {
      // An orderly exit needs every member's consent, so it cannot pass an unreachable one.
      boolean orderly = seats.stream().noneMatch(Seat::suspect);
      if (orderly) {
        cluster.leave(cluster.selfAddress());
      }
      if (!orderly || !await(removed, LEAVE_TIMEOUT)) {
        cluster.down(cluster.selfAddress());
        await(removed, DOWN_TIMEOUT);
      }
    }
    stop();
  }

  void stop() {
    system.terminate();
    if (!await(terminated, ORDERLY_STOP)) {
      // After a partition Artery's shutdown can hang, holding the port that a rejoin needs. This
      // stops the system's actors without waiting for it, and their sockets close with them.
      ExtendedActorSystem classic = (ExtendedActorSystem) system.classicSystem();
      classic.stop(classic.systemGuardian());
    }
    if (!await(terminated, STOP_TIMEOUT)) {
      log.warn("The cluster actor system has not stopped after {} s", STOP_TIMEOUT.toSeconds());
    }
  }

  private org.apache.pekko.actor.Address systemAt(Address node) {
    return new org.apache.pekko.actor.Address(
        cluster.selfAddress().protocol(), NAME, Seat.uriHost(node), node.port());
  }

  private void beat() {
    if (!isFinished()) {
      pulse.beat(seats, (seat, beat) -> memos.send(seat.node().address(), Memos.Topic.PULSE, beat));
    }
    Set<Long> before = heard;
    heard = pulse.heard(System.nanoTime());
    if (!heard.equals(before)) {
      changed.run();
    }
  }

  /** Counts a beat as one of Pekko's heartbeats, from a member that Pekko has this node watch. */
  private void hear(byte[] beat) {
    pulse
        .hear(beat, seats, System.nanoTime())
        .map(seat -> systemAt(seat.node().address()))
        .filter(cluster.failureDetector()::isMonitoring)
        .ifPresent(cluster.failureDetector()::heartbeat);
  }

  private Behavior<Object> observer() {
    return Behaviors.setup(
        context -> {
          Cluster observed = Cluster.get(context.getSystem());
          ActorRef self = Adapter.toClassic(context.getSelf());
          observed.subscribe(
              self, ClusterEvent.MemberEvent.class, ClusterEvent.ReachabilityEvent.class);
          return Behaviors.receiveMessage(
              message -> {
                if (message instanceof ClusterEvent.CurrentClusterState state) {
                  record(state, observed);
                  changed.run();
                } else {
                  // Cluster.state() may not show this event yet.
                  observed.sendCurrentClusterState(self);
                }
                return Behaviors.same();
              });
        });
  }

  private void record(ClusterEvent.CurrentClusterState state, Cluster observed) {
    List<Seat> current = new ArrayList<>();
    boolean selfUp = false;
    for (org.apache.pekko.cluster.Member member : state.getMembers()) {
      Optional<Seat> seat = Seat.of(member, state.getUnreachable().contains(member));
      seat.ifPresent(current::add);
      selfUp |=
          member.uniqueAddress().equals(observed.selfUniqueAddress())
              && List.of(MemberStatus.up(), MemberStatus.weaklyUp()).contains(member.status());
    }
    seats = List.copyOf(current);
    if (!current.isEmpty()) {
      admitted.countDown();
    }
    if (selfUp) {
      up = true;
    }
  }

  private static boolean await(CountDownLatch latch, Duration timeout) {
    try {
      return latch.await(timeout.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
