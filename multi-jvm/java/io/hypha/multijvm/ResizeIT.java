package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.Codecs;
import io.hypha.Hypha;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.SetParams;

/** Nodes join and leave, and no client notices. */
class ResizeIT extends Scenario {
  private static final Duration CHURN_PERIOD = Duration.ofSeconds(5);

  /** Two founders leave, one of them the control log's leader, through its own HTTP port. */
  @Test
  void growsFromThreeToFiveAndShrinksBack() {
    start(Cluster.onLoopback("three-five-three", 3));
    createBucket("carts", "u:42", "two pears");
    Map<String, Long> deadlines = setKeysThatExpire();
    load = Workload.on(cluster.nodes());

    cluster.join(2);
    audit();
    assertDeadlines(deadlines);

    load.extendTo(cluster.nodes());
    ServerProcess leader = cluster.leader();
    leave(leader, leader);
    leave(cluster.nodes().get(0), cluster.nodes().get(1));
    audit();

    load.assertNoRequestFailed();
    assertDeadlines(deadlines);
    for (ServerProcess node : cluster.nodes()) {
      try (Jedis jedis = node.connect()) {
        Workload.send(jedis, "HYPHA.BUCKET", "carts");
        assertThat(jedis.get("u:42")).as("the cart at %s", node).isEqualTo("two pears");
      }
    }
  }

  @Test
  void growsFromOneNodeWithoutSeedsToThree() {
    start(Cluster.onLoopback("one-three", 1));
    load = Workload.on(cluster.nodes());

    cluster.join(1);
    awaitRingOf(cluster.nodes());
    load.extendTo(cluster.nodes());
    cluster.join(1);

    audit();
    load.assertNoRequestFailed();
  }

  /** No change waits for the one before. The oldest node leaves, so no founder is left. */
  @Test
  void takesAJoinOrALeaveEveryFiveSeconds() {
    start(Cluster.onLoopback("churn", 3));
    load = Workload.on(cluster.nodes());
    List<ServerProcess> leavers = new ArrayList<>();

    Instant next = Instant.now();
    for (char change : "++-+-+--".toCharArray()) {
      Instant due = next;
      next = next.plus(CHURN_PERIOD);
      Cluster.await("the next change is due").until(() -> Instant.now().isAfter(due));
      if (change == '+') {
        cluster.join(1);
      } else {
        ServerProcess oldest = cluster.nodes().get(0);
        load.withdrawFrom(oldest);
        askToLeave(oldest);
        leavers.add(oldest);
      }
      load.extendTo(cluster.nodes().stream().filter(ServerProcess::isReady).toList());
    }

    leavers.forEach(leaver -> assertThat(leaver.awaitExit()).as("exit of %s", leaver).isZero());
    audit();
    load.assertNoRequestFailed();
  }

  private void leave(ServerProcess leaver, ServerProcess through) {
    load.withdrawFrom(leaver);
    assertThat(through.hypha("node", "leave", leaver.id()).succeeded()).contains("has left");
    assertThat(leaver.awaitExit()).as("exit of %s", leaver).isZero();
    cluster.forget(leaver);
  }

  /** Only the Java API creates buckets, so a node in this JVM joins for as long as that takes. */
  private void createBucket(String name, String key, String value) {
    try (Hypha guest = Hypha.builder().seeds(cluster.seeds().split(",", -1)).start()) {
      guest.bucket(name, Codecs.string(), Codecs.string()).put(key, value);
      guest.leave();
    }
    otherKeys.add(key);
  }

  private Map<String, Long> setKeysThatExpire() {
    Map<String, Long> deadlines = new HashMap<>();
    try (Jedis jedis = cluster.node("n1").connect()) {
      for (int i = 0; i < 200; i++) {
        String key = "expiring" + i;
        jedis.set(key, "for an hour", SetParams.setParams().px(Duration.ofHours(1).toMillis()));
        deadlines.put(key, jedis.pexpireTime(key));
      }
    }
    assertThat(deadlines.values()).allMatch(deadline -> deadline > System.currentTimeMillis());
    otherKeys.addAll(deadlines.keySet());
    return deadlines;
  }

  /** At the level {@code one}, each holder answers from its own copy. */
  private void assertDeadlines(Map<String, Long> deadlines) {
    for (ServerProcess node : cluster.nodes()) {
      try (Jedis jedis = node.connect()) {
        Workload.readAt(jedis, "one");
        deadlines.forEach(
            (key, deadline) ->
                assertThat(jedis.pexpireTime(key)).as("%s at %s", key, node).isEqualTo(deadline));
      }
    }
  }
}
