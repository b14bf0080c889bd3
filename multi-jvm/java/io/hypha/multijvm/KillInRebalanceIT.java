package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A rebalance outlives {@code kill -9} of its leader, a sender or a receiver, in every phase. */
class KillInRebalanceIT extends Scenario {
  private static final int ATTEMPTS = 3;

  private enum Role {
    LEADER,
    SENDER,
    RECEIVER
  }

  /** The debounce holds Pending. However slowly a victim restarts, nothing gives up on it. */
  @BeforeEach
  void start() {
    start(
        Cluster.onLoopback(
            "kill-in-rebalance",
            3,
            "rebalance.debounce=3s",
            "rebalance.stall-timeout=5m",
            "replace-after=5m"));
    load = Workload.on(cluster.nodes());
  }

  @Test
  void joinAndLeaveSurviveKillsInThePhasesThatCanBeHeld() {
    joinWithKillsInPendingAndStreaming();
    audit();
    load.extendTo(cluster.nodes());
    leaveWithAKillInCalculating();
    audit();
  }

  /** Nothing outside a node can hold Committing, so a kill that came too late is tried again. */
  @Test
  void joinAndLeaveSurviveKillsInCommitting() {
    for (Role role : Role.values()) {
      for (int attempt = 1; !killedInCommitting(role); attempt++) {
        assertThat(attempt).as("kills of the %s that came too late", role).isLessThan(ATTEMPTS);
      }
    }
    audit();
  }

  /** The receiver pulls more slowly than the load writes, until it restarts without a throttle. */
  private void joinWithKillsInPendingAndStreaming() {
    List<ServerProcess> senders = cluster.nodes();
    ServerProcess leader = cluster.leader();
    ServerProcess receiver = cluster.add().set("transfer.throttle", "2KiB");
    receiver.start();

    Rebalance join = killIn("pending", leader);
    leader.restart();

    awaitMoreKeys(receiver);
    ServerProcess sender = follower(senders);
    killIn("streaming", sender);
    sender.restart();

    awaitMoreKeys(receiver);
    leader = cluster.leader();
    killIn("streaming", leader);
    leader.restart();

    awaitMoreKeys(receiver);
    killIn("streaming", receiver);
    receiver.set("transfer.throttle", "off").restart();

    assertCompletes(join);
  }

  /** Of four nodes one is paused. The ranges that must go to it wait, and with them the leave. */
  private void leaveWithAKillInCalculating() {
    ServerProcess leader = cluster.leader();
    ServerProcess leaver = cluster.allBut(leader).get(0);
    ServerProcess receiver = cluster.allBut(leader).get(1);
    long leaversRanges = Ring.at(leader).rangesOf(leaver);
    receiver.pause();
    cluster.awaitState(leader, receiver, "suspect");

    load.withdrawFrom(leaver);
    askToLeave(leaver);
    Cluster.await("the ranges that can move have moved")
        .until(() -> Ring.at(leader).rangesOf(leaver) < leaversRanges);
    Rebalance leave = killIn("calculating", leader, leaver);
    receiver.resume();
    leader.restart();

    assertCompletes(leave);
    assertThat(leaver.awaitExit()).as("exit of the leaver").isZero();
  }

  /** Three nodes get a fourth, and four lose one. Returns whether the kill hit Committing. */
  private boolean killedInCommitting(Role role) {
    ServerProcess leader = cluster.leader();
    List<ServerProcess> others = cluster.allBut(leader);
    ServerProcess sender = others.get(0);
    boolean grows = cluster.nodes().size() == 3;
    ServerProcess receiver = grows ? cluster.join(1).get(0) : others.get(1);
    if (!grows) {
      load.withdrawFrom(sender);
      askToLeave(sender);
    }
    ServerProcess victim =
        switch (role) {
          case LEADER -> leader;
          case SENDER -> sender;
          case RECEIVER -> receiver;
        };

    Rebalance seen = Rebalance.await(leader, "committing");
    victim.kill();
    Instant killedAt = Instant.now();
    if (cluster.nodes().contains(victim)) {
      victim.restart();
    }
    Rebalance ended = assertCompletes(seen);
    if (!grows && !victim.equals(sender)) {
      assertThat(sender.awaitExit()).as("exit of the leaver").isZero();
    }
    awaitRingOf(cluster.nodes());
    load.extendTo(cluster.nodes());
    return ended.endedAt().isAfter(killedAt);
  }

  private Rebalance killIn(String phase, ServerProcess victim) {
    return killIn(phase, victim, cluster.allBut(victim).get(0));
  }

  /** The witness sees the same rebalance in the phase both before the kill and after it. */
  private Rebalance killIn(String phase, ServerProcess victim, ServerProcess witness) {
    Rebalance rebalance = Rebalance.await(witness, phase);
    victim.kill();
    assertThat(rebalance.at(witness).state()).as("the phase as %s died", victim).isEqualTo(phase);
    return rebalance;
  }

  private Rebalance assertCompletes(Rebalance rebalance) {
    Rebalance ended = rebalance.awaitEnd(cluster.nodes().get(0));
    assertThat(ended.state()).as("the end of %s", ended).isEqualTo("complete");
    return ended;
  }

  private ServerProcess follower(List<ServerProcess> among) {
    return cluster.allBut(cluster.leader()).stream()
        .filter(among::contains)
        .findFirst()
        .orElseThrow();
  }

  private static void awaitMoreKeys(ServerProcess receiver) {
    receiver.awaitListening();
    long before = receiver.stat("transfer_keys_received");
    Cluster.await(receiver + " pulls keys")
        .until(() -> receiver.stat("transfer_keys_received") > before);
  }
}
