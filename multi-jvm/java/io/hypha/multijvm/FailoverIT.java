package io.hypha.multijvm;

import static io.hypha.multijvm.Ledger.Outcome.IN_DOUBT;
import static io.hypha.multijvm.Ledger.Outcome.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** One node of three fails, under load. The tests share a cluster, and each finds it whole. */
class FailoverIT {
  private static Cluster cluster;

  @RegisterExtension final LogsOnFailure logs = new LogsOnFailure(() -> cluster);

  @BeforeAll
  static void create() {
    cluster = Cluster.onLoopback("failover", 3);
  }

  @BeforeEach
  void makeWhole() {
    cluster.start();
  }

  @AfterAll
  static void close() {
    cluster.close();
  }

  /** By the end no process is left that took the first writes. */
  @Test
  void acknowledgedWritesSurviveTheKillOfEachNodeInTurn() {
    try (Workload load = Workload.on(cluster.nodes())) {
      for (ServerProcess victim : cluster.nodes()) {
        victim.kill();
        load.awaitProgress(cluster.allBut(victim));
        victim.restart();
      }
      load.awaitProgress(cluster.nodes());
      load.verify(cluster.nodes());
    }
  }

  /** An owner that was declared dead wakes up believing in its ranges, and has to rejoin. */
  @ParameterizedTest(name = "until it is declared dead: {0}")
  @ValueSource(booleans = {false, true})
  void acknowledgedWritesSurviveThePauseOfAnOwner(boolean untilDead) {
    ServerProcess observer = cluster.node("n1");
    ServerProcess owner = cluster.node("n2");
    String key = cluster.keyOwnedBy(owner, "paused");
    try (Workload load = Workload.on(cluster.nodes());
        Jedis atOwner = owner.connect();
        Jedis elsewhere = observer.connect()) {
      atOwner.set(key, "before");

      owner.pause();
      load.awaitProgress(cluster.allBut(owner));
      elsewhere.set(key, "during");
      if (untilDead) {
        cluster.awaitState(observer, owner, "dead");
      }
      owner.resume();

      Workload.readAt(atOwner, "quorum");
      assertThat(atOwner.get(key)).isEqualTo("during");
      load.awaitProgress(cluster.nodes());
      cluster.awaitWhole();
      load.verify(cluster.nodes());
    }
  }

  @Test
  void sigtermExitsCleanlyAndFailsNoRequestOnOtherNodes() {
    ServerProcess leaver = cluster.node("n1");
    List<ServerProcess> others = cluster.allBut(leaver);
    try (Workload onOthers = Workload.on(others);
        Workload onLeaver = Workload.on(List.of(leaver))) {
      assertThat(leaver.stop()).as("exit status").isZero();
      onOthers.awaitProgress(others);
      leaver.restart();
      onOthers.awaitProgress(others);

      onOthers.verify(cluster.nodes());
      onLeaver.verify(cluster.nodes());
      assertThat(onOthers.ledger().total(REFUSED)).as("refused writes").isZero();
      assertThat(onOthers.ledger().total(IN_DOUBT)).as("writes in doubt").isZero();
    }
  }

  @Test
  void killedNodeIsSuspectThenDeadAndReturnsAsANewIncarnation() {
    ServerProcess observer = cluster.node("n1");
    ServerProcess victim = cluster.node("n3");
    long before = cluster.member(observer, victim).required("incarnation").asLong();

    victim.kill();
    cluster.awaitState(observer, victim, "suspect");
    cluster.awaitState(observer, victim, "dead");
    assertThat(observer.isReady()).as("ready without its peer").isTrue();

    victim.restart();
    cluster.awaitState(observer, victim, "alive");
    assertThat(cluster.member(observer, victim).required("incarnation").asLong())
        .isGreaterThan(before);
  }
}
