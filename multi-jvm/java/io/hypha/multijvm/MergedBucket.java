package io.hypha.multijvm;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Pipeline;
import redis.clients.jedis.params.SetParams;

/**
 * An available bucket that is written to on every side of a fault, and what it must hold
 * afterwards.
 */
final class MergedBucket {
  static final String NAME = "merged";
  static final String SETTING = "buckets." + NAME + ".mode=available";

  private static final int NEW_KEYS = 60;
  private static final int DOOMED_KEYS = 10;
  private static final int CONTESTED_KEYS = 10;

  /** Empty for a key that must be gone. */
  private final Map<String, Optional<String>> expected = new TreeMap<>();

  /** Keys that every replica had before the present fault, and that no side has touched since. */
  private final Deque<String> settled = new ArrayDeque<>();

  private final List<String> fresh = new ArrayList<>();
  private int turn;

  /**
   * Adds keys, overwrites some that every side does, deletes some old ones and lets others expire.
   * All must succeed.
   */
  void writeThrough(ServerProcess node) {
    String value = "turn " + ++turn + " through " + node;
    try (Jedis client = connect(node)) {
      Pipeline pipeline = client.pipelined();
      for (int i = 0; i < NEW_KEYS + CONTESTED_KEYS; i++) {
        String key = i < NEW_KEYS ? "merged:" + turn + ":" + i : "merged:contested:" + i;
        pipeline.set(key, value);
        expected.put(key, Optional.of(value));
        if (i < NEW_KEYS) {
          fresh.add(key);
        }
      }
      for (int i = 0; i < DOOMED_KEYS && !settled.isEmpty(); i++) {
        String key = settled.remove();
        if (i % 2 == 0) {
          pipeline.del(key);
        } else {
          pipeline.set(key, value, SetParams.setParams().px(1));
        }
        expected.put(key, Optional.empty());
      }
      assertThat(pipeline.syncAndReturnAll())
          .as("writes through %s", node)
          .noneMatch(Exception.class::isInstance);
    }
  }

  /** Waits until the copies are identical, and only then reads them. */
  void verify(List<ServerProcess> nodes, int copies) {
    Cluster.await("the copies of " + NAME + " are identical")
        .untilAsserted(() -> Digests.assertIdentical(nodes, NAME, copies));
    try (Jedis client = connect(nodes.get(0))) {
      Workload.readAt(client, "one");
      List<String> found = client.mget(expected.keySet().toArray(String[]::new));
      Iterator<String> values = found.iterator();
      expected.forEach(
          (key, value) -> assertThat(Optional.ofNullable(values.next())).as(key).isEqualTo(value));
    }
    settled.addAll(fresh);
    fresh.clear();
  }

  /** Brings a list of the keys that exist up to date. */
  void updateIn(List<String> keys) {
    keys.removeAll(expected.keySet());
    expected.forEach((key, value) -> value.ifPresent(unused -> keys.add(key)));
  }

  private static Jedis connect(ServerProcess node) {
    Jedis client = node.connect();
    Workload.send(client, "HYPHA.BUCKET", NAME);
    return client;
  }
}
