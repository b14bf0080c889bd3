package io.hypha.internal.command;

import static io.hypha.internal.command.Condition.ALWAYS;
import static io.hypha.internal.command.Lifetime.FOREVER;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.hypha.internal.command.CommandException.Kind;
import io.hypha.internal.command.Keyspace.Removal;
import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.LocalGateway;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.Slots;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  private static final byte[] KEY = bytes("key");
  private static final BucketPolicy TINY =
      new BucketPolicy("tiny", Level.ALL, Level.QUORUM, 2, 1, OptionalInt.empty());

  private final AtomicLong now = new AtomicLong(1_000_000);
  private final FaultyGateway faults = new FaultyGateway();
  private final Gateway gateway = faults.around(new LocalGateway(256, Commands.READER, now::get));
  private final Catalog catalog = new LocalCatalog(gateway);
  private final Commands commands = new Commands(gateway, catalog, List.of(TINY));
  private final Keyspace bucket = commands.defaultBucket();

  @Test
  void aTimeToLiveStartsOnTheOwnersClock() {
    bucket.put(KEY, bytes("1"), Lifetime.of(Duration.ofSeconds(5)), ALWAYS).join();
    now.addAndGet(5_000);
    bucket.increment(KEY, 1).join();

    assertThat(bucket.get(KEY).join().orElseThrow().deadline()).isEqualTo(1_005_000);
    now.incrementAndGet();
    assertThat(bucket.get(KEY).join()).isEmpty();
  }

  @Test
  void aWriteHappensOnlyIfItsConditionHolds() {
    assertThat(put("a", Condition.PRESENT)).isEmpty();
    assertThat(put("a", Condition.versionIn(List.of(0L)))).isEmpty();
    long first = put("a", Condition.ABSENT).orElseThrow();
    assertThat(put("x", Condition.ABSENT)).isEmpty();
    assertThat(put("x", Condition.versionNotIn(List.of(first)))).isEmpty();
    assertThat(put("x", Condition.valueEquals(bytes("aa")))).isEmpty();
    assertThat(put("x", Condition.both(Condition.PRESENT, Condition.ABSENT))).isEmpty();
    assertThat(bucket.get(KEY).join().orElseThrow().value()).isEqualTo(bytes("a"));

    Condition exact =
        Condition.both(Condition.versionIn(List.of(-1L, first)), Condition.valueEquals(bytes("a")));
    assertThat(put("b", exact).orElseThrow()).isGreaterThan(first);
    assertThat(bucket.remove(KEY, exact).join()).isEqualTo(Removal.CONDITION_FAILED);
    assertThat(bucket.remove(KEY, Condition.PRESENT).join()).isEqualTo(Removal.REMOVED);
    assertThat(bucket.remove(KEY, ALWAYS).join()).isEqualTo(Removal.ABSENT);
  }

  @Test
  void aHugeReadThatIsAnsweredAtOnceNeedsNoDeepStack() throws Exception {
    FutureTask<Integer> read =
        new FutureTask<>(
            () ->
                bucket.getAll(Collections.nCopies(500_000, KEY)).get(30, TimeUnit.SECONDS).size());
    new Thread(null, read, "shallow", 192 << 10).start();

    assertThat(read.get()).isEqualTo(500_000);
  }

  @Test
  void failuresAreKeptApart() {
    Keyspace tiny = commands.find("tiny").join().orElseThrow();
    put("text", ALWAYS);

    assertThat(failureOf(bucket.increment(KEY, 1))).isEqualTo(Kind.INVALID);
    assertThat(failureOf(tiny.put(KEY, bytes("abc"), FOREVER, ALWAYS))).isEqualTo(Kind.TOO_LARGE);
    assertThat(failureOf(tiny.increment(KEY, 100))).isEqualTo(Kind.TOO_LARGE);
    assertThat(failureOf(bucket.get(new byte[Keyspace.MAX_KEY_SIZE + 1])))
        .isEqualTo(Kind.TOO_LARGE);
    faults.failWith(range -> new Outcome.Unavailable("down"));
    assertThat(failureOf(bucket.remove(KEY, ALWAYS))).isEqualTo(Kind.UNAVAILABLE);
    faults.failWith(range -> new Outcome.InDoubt("lost"));
    assertThat(failureOf(bucket.remove(KEY, ALWAYS))).isEqualTo(Kind.IN_DOUBT);
  }

  @Test
  void aCallTakesItsOwnLevelOrElseTheBuckets() {
    Keyspace tiny = commands.find("tiny").join().orElseThrow();
    tiny.get(KEY).join();
    tiny.increment(KEY, 1).join();
    tiny.readingAt(Level.FASTEST).get(KEY).join();
    tiny.writingAt(Level.ONE).increment(KEY, 1).join();

    assertThat(faults.levels()).containsExactly(Level.QUORUM, Level.ALL, Level.FASTEST, Level.ONE);
    assertThatThrownBy(() -> tiny.writingAt(Level.OWNER))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void onlyRequestsForValuesCountAsHitsOrMisses() {
    put("a", ALWAYS);
    bucket.get(KEY).join();
    bucket.peek(KEY).join();
    bucket.getAll(List.of(KEY, bytes("absent"))).join();

    assertThat(List.of(commands.hits(), commands.misses())).containsExactly(2L, 1L);
  }

  @Test
  void aBulkCallFailsOnlyForTheKeysOfAFailedRange() {
    faults.failWith(range -> range.index() == 7 ? new Outcome.Unavailable("down") : null);
    List<Put> puts = puts("k", 2_000, bytes("v"));

    List<Attempt<OptionalLong>> attempts = bucket.putAll(puts).join();

    for (int i = 0; i < puts.size(); i++) {
      assertThat(attempts.get(i) instanceof Attempt.Failed)
          .isEqualTo(Slots.rangeOf(puts.get(i).key(), 256).index() == 7);
    }
    assertThatThrownBy(() -> Attempt.allWrites(attempts))
        .isInstanceOfSatisfying(
            CommandException.class, e -> assertThat(e.kind()).isEqualTo(Kind.IN_DOUBT));
  }

  @Test
  void aBulkCallLargerThanABatchKeepsItsOrder() {
    List<Put> puts = puts("{one range}", 3_000, new byte[2_000]);
    List<byte[]> keys = puts.stream().map(Put::key).toList();
    Attempt.allWrites(bucket.putAll(puts).join());

    assertThat(Attempt.allReads(bucket.getAll(keys).join()))
        .extracting(entry -> entry.orElseThrow().key())
        .containsExactlyElementsOf(keys);
    assertThat(Attempt.allWrites(bucket.removeAll(keys).join())).containsOnly(Removal.REMOVED);
  }

  @Test
  void aBulkReadStopsGatheringAtItsLimit() {
    bucket.put(KEY, new byte[1 << 20], FOREVER, ALWAYS).join();

    assertThat(failureOf(bucket.getAll(Collections.nCopies(200, KEY)).thenApply(Attempt::allReads)))
        .isEqualTo(Kind.TOO_LARGE);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 1_000, Integer.MAX_VALUE})
  void aScanListsEachLastingKeyOnceWhileOthersComeAndGo(int wanted) {
    List<Put> lasting = new ArrayList<>(puts("a*", 500, KEY));
    lasting.addAll(puts("a*{crowded}", 5_000, KEY));
    bucket.putAll(lasting).join();
    List<String> listed = new ArrayList<>();

    KeyPage page = null;
    while (page == null || !page.isLast()) {
      page = bucket.scan(page == null ? KeyPage.START : page.cursor(), bytes("a*"), wanted).join();
      page.keys().forEach(key -> listed.add(new String(key, UTF_8)));
      assertThat(page.keys().size() - 10).isLessThan(wanted);
      bucket.increment(bytes("ab{crowded}" + listed.size()), 1).join();
      bucket.remove(bytes("ab{crowded}" + listed.size() / 2), ALWAYS).join();
    }

    assertThat(listed.stream().sorted().toList())
        .isEqualTo(lasting.stream().map(put -> new String(put.key(), UTF_8)).sorted().toList());
  }

  @Test
  void aPageEndsAfterBoundedWorkThoughNothingMatches() {
    bucket.putAll(puts("k", 50_000, KEY)).join();

    KeyPage page = bucket.scan(KeyPage.START, bytes("none"), Integer.MAX_VALUE).join();

    assertThat(page.keys()).isEmpty();
    assertThat(page.isLast()).isFalse();
  }

  @Test
  void aClearThatFailsPartOfTheWayIsInDoubt() {
    faults.failWith(range -> new Outcome.Unavailable("down"));
    assertThat(failureOf(bucket.clear())).isEqualTo(Kind.UNAVAILABLE);

    faults.failWith(range -> range.index() >= 192 ? new Outcome.Unavailable("down") : null);
    assertThat(failureOf(bucket.clear())).isEqualTo(Kind.IN_DOUBT);
    assertThat(failureOf(bucket.size())).isEqualTo(Kind.UNAVAILABLE);
  }

  @Test
  void aCreatedBucketIsFoundByOtherNodesAndOutlivesAFlush() {
    Commands other = new Commands(gateway, catalog, List.of());
    assertThat(other.find("carts").join()).isEmpty();

    Keyspace carts = commands.findOrCreate("carts").join();
    carts.putAll(puts("k", 300, KEY)).join();
    bucket.clear().join();
    assertThat(carts.size().join()).isEqualTo(new Keyspace.Size(300, 0));
    commands.clearAllBuckets(Level.QUORUM).join();

    Keyspace found = other.find("carts").join().orElseThrow();
    assertThat(found.policy()).isEqualTo(BucketPolicy.named("carts"));
    assertThat(found.size().join().keys()).isZero();
  }

  @Test
  void aDeclaredBucketWinsOverACreatedOne() {
    new Commands(gateway, catalog, List.of()).findOrCreate("tiny").join();

    assertThat(commands.findOrCreate("tiny").join().policy()).isEqualTo(TINY);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a b", "a/b", "..", "a\n"})
  void aBadNameIsNoBucket(String name) {
    assertThat(commands.find(name).join()).isEmpty();
    assertThatThrownBy(() -> commands.findOrCreate(name))
        .isInstanceOf(IllegalArgumentException.class);
  }

  private OptionalLong put(String value, Condition condition) {
    return bucket.put(KEY, bytes(value), FOREVER, condition).join();
  }

  private static List<Put> puts(String prefix, int count, byte[] value) {
    return IntStream.range(0, count)
        .mapToObj(i -> new Put(bytes(prefix + i), value, FOREVER))
        .toList();
  }

  private static Kind failureOf(CompletableFuture<?> future) {
    return ((CommandException) catchThrowable(future::join).getCause()).kind();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
