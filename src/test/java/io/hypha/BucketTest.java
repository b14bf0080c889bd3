package io.hypha;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.type.TypeReference;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInfo;

class BucketTest {
  record Cart(List<String> items, Instant opened, Optional<String> coupon) {}

  record Point(int x, int y) {}

  private static final Duration MINUTE = Duration.ofMinutes(1);
  private static final FakeCluster cluster = new FakeCluster("30s");

  private Bucket<String, String> bucket;

  @BeforeEach
  void createBucket(TestInfo test) {
    bucket = cluster.strings("b" + test.getDisplayName().hashCode());
  }

  @AfterEach
  void heal() {
    cluster.forcedOutcome = null;
  }

  @AfterAll
  static void close() {
    cluster.close();
  }

  @Test
  void valueStaysUntilItIsRemoved() {
    assertThat(bucket.get("k")).isEmpty();
    bucket.put("k", "v");

    assertThat(bucket.get("k")).contains("v");
    assertThat(cluster.strings("other").get("k")).isEmpty();
    assertThat(bucket.remove("k")).isTrue();
    assertThat(bucket.remove("k")).isFalse();
  }

  @Test
  void conditionalWritesApplyOnlyWhenTheirConditionHolds() {
    assertThat(bucket.compareAndSet("k", "a", "b")).isFalse();
    assertThat(bucket.putIfAbsent("k", "a")).isTrue();
    assertThat(bucket.putIfAbsent("k", "x")).isFalse();
    assertThat(bucket.compareAndSet("k", "x", "y")).isFalse();
    assertThat(bucket.compareAndSet("k", "a", "b")).isTrue();
    assertThat(bucket.get("k")).contains("b");
  }

  @Test
  void compareAndSetMatchesAValueThatAnotherWriterSpeltDifferently() {
    Bucket<String, Point> points =
        cluster.node.bucket(bucket.name(), Codecs.string(), Codecs.json(Point.class));
    bucket.put("p", "{ \"y\": 2, \"x\": 1, \"z\": 0 }");

    assertThat(points.compareAndSet("p", new Point(1, 3), new Point(9, 9))).isFalse();
    assertThat(points.compareAndSet("p", points.get("p").orElseThrow(), new Point(5, 6))).isTrue();
    assertThat(bucket.get("p")).contains("{\"x\":5,\"y\":6}");
  }

  @Test
  void everyWriteWithATimeToLiveExpiresAndUpdatesKeepTheDeadline() {
    AsyncBucket<String, String> async = bucket.async();
    bucket.putAll(Map.of("c", "0", "h", "0", "forever", "0"));
    bucket.put("a", "1", MINUTE);
    bucket.putIfAbsent("b", "1", MINUTE);
    bucket.compareAndSet("c", "0", "1", MINUTE);
    bucket.putAll(Map.of("d", "1"), MINUTE);
    bucket.getOrLoad("e", MINUTE, key -> "1");
    join(async.put("f", "1", MINUTE));
    join(async.putIfAbsent("g", "1", MINUTE));
    join(async.compareAndSet("h", "0", "1", MINUTE));
    join(async.putAll(Map.of("i", "1"), MINUTE));
    join(async.getOrLoad("j", MINUTE, key -> "1"));
    bucket.increment("a", 1);
    bucket.compareAndSet("b", "1", "2");
    List<String> keys = List.of("a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "forever");

    cluster.clock.addAndGet(MINUTE.toMillis() - 1);
    assertThat(bucket.getAll(keys)).containsOnlyKeys(keys);
    cluster.clock.addAndGet(2);
    assertThat(bucket.getAll(keys)).containsOnlyKeys("forever");
  }

  @Test
  void counterIsDecimalTextAndRefusesAnythingElse() {
    assertThat(bucket.increment("n", 5)).isEqualTo(5);
    assertThat(bucket.increment("n", -7)).isEqualTo(-2);
    assertThat(bucket.get("n")).contains("-2");

    bucket.put("text", "abc");
    assertThatIllegalStateException().isThrownBy(() -> bucket.increment("text", 1));
  }

  @Test
  void bulkCallsKeepTheOrderAndSkipAbsentKeys() {
    bucket.putAll(Map.of("a", "1", "b", "2", "c", "3"));

    assertThat(bucket.getAll(List.of("c", "absent", "a")))
        .containsExactly(entry("c", "3"), entry("a", "1"));
    assertThat(bucket.removeAll(List.of("a", "b", "absent"))).isEqualTo(2);
    assertThat(bucket.getAll(List.of("a", "b"))).isEmpty();
    assertThat(bucket.getAll(List.of())).isEmpty();
  }

  @Test
  void stagesGiveWhatBlockingCallsDo() {
    AsyncBucket<String, String> async = bucket.async();
    join(async.put("a", "1"));
    join(async.putAll(Map.of("b", "2")));

    assertThat(join(async.putIfAbsent("a", "x"))).isFalse();
    assertThat(join(async.compareAndSet("a", "1", "10"))).isTrue();
    assertThat(join(async.increment("a", 1))).isEqualTo(11);
    assertThat(join(async.get("a"))).contains("11");
    assertThat(join(async.getOrLoad("c", key -> key + "!"))).isEqualTo("c!");
    assertThat(join(async.getAll(List.of("b", "c")))).isEqualTo(Map.of("b", "2", "c", "c!"));
    assertThat(join(async.remove("a"))).isTrue();
    assertThat(join(async.removeAll(List.of("a", "b", "c")))).isEqualTo(2);
  }

  @Test
  void viewsChooseLevelsAndLeaveTheOriginalAlone() {
    for (ReadLevel level : ReadLevel.values()) {
      bucket.readingAt(level).get("k");
      assertThat(cluster.lastLevel).hasToString(level.name());
    }
    for (WriteLevel level : WriteLevel.values()) {
      join(bucket.writingAt(level).async().put("k", "v"));
      assertThat(cluster.lastLevel).hasToString(level.name());
    }
    bucket.put("k", "v");
    assertThat(cluster.lastLevel).isEqualTo(Level.QUORUM);
  }

  @Test
  void failureSaysWhetherTheWriteMayHaveHappened() {
    cluster.forcedOutcome = new Outcome.Unavailable("too few replicas");
    assertThatThrownBy(() -> bucket.put("k", "v"))
        .isInstanceOf(UnavailableException.class)
        .hasMessage("too few replicas");
    assertThatThrownBy(() -> bucket.getAll(List.of("k"))).isInstanceOf(UnavailableException.class);

    cluster.forcedOutcome = new Outcome.InDoubt("the owner fell silent");
    assertThatThrownBy(() -> bucket.putAll(Map.of("k", "v")))
        .isInstanceOf(OutcomeUnknownException.class);
    assertThatThrownBy(() -> join(bucket.async().increment("k", 1)))
        .hasCauseInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void badArgumentChangesNothing() {
    Bucket<String, String> small = cluster.strings("small");

    assertThatIllegalArgumentException().isThrownBy(() -> small.put("a", "123456789"));
    assertThatIllegalArgumentException().isThrownBy(() -> small.put("a", "1", Duration.ZERO));
    assertThatIllegalArgumentException().isThrownBy(() -> small.get("k".repeat((1 << 20) + 1)));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> small.putAll(Map.of("a", "fits", "b", "123456789")));
    assertThatIllegalArgumentException().isThrownBy(() -> cluster.strings("no spaces"));
    assertThat(small.getAll(List.of("a", "b"))).isEmpty();
  }

  @Test
  void callerMayChangeItsArraysAsSoonAsACallReturns() {
    Bucket<byte[], byte[]> raw = cluster.node.bucket("raw", Codecs.bytes(), Codecs.bytes());
    byte[] key = {1};
    byte[] value = {2};
    byte[] missing = {3};

    CompletableFuture<Void> gate = cluster.stall();
    CompletionStage<Void> put = raw.async().put(key, value);
    CompletionStage<byte[]> load = raw.async().getOrLoad(missing, itself -> itself);
    key[0] = value[0] = missing[0] = 9;
    gate.complete(null);
    join(put);
    join(load)[0] = 9;
    raw.get(new byte[] {1}).orElseThrow()[0] = 9;

    assertThat(raw.get(new byte[] {1}).orElseThrow()).containsExactly(2);
    assertThat(raw.get(new byte[] {3}).orElseThrow()).containsExactly(3);
  }

  @Test
  void jsonCarriesRecordsTimesAndGenericTypes() {
    Codec<List<Cart>> codec = Codecs.json(new TypeReference<>() {});
    List<Cart> carts = List.of(new Cart(List.of("tea ☕"), Instant.EPOCH, Optional.empty()));
    cluster.node.bucket(bucket.name(), Codecs.string(), codec).put("k", carts);

    assertThat(bucket.get("k"))
        .contains("[{\"items\":[\"tea ☕\"],\"opened\":\"1970-01-01T00:00:00Z\",\"coupon\":null}]");
    assertThat(codec.decode(codec.encode(carts))).isEqualTo(carts);
  }

  @Test
  void codecsRefuseWhatTheyCannotConvertFaithfully() {
    Codec<String> text = Codecs.string();

    assertThat(text.decode(text.encode("😀"))).isEqualTo("😀");
    assertThatIllegalArgumentException().isThrownBy(() -> text.encode("\uD83D"));
    assertThatIllegalArgumentException().isThrownBy(() -> text.decode(new byte[] {-1}));
    for (String json : List.of("", "null", "{} {}", "[1]")) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Codecs.json(Point.class).decode(text.encode(json)));
    }
  }

  private static <T> T join(CompletionStage<T> stage) {
    return stage.toCompletableFuture().join();
  }
}
