package io.hypha.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class StoreTest {
  @Property(seed = "1", tries = 60)
  void agreesWithAMapAsItGrowsAndShrinks(@ForAll long seed) {
    Random random = new Random(seed);
    Store store = new Store(seed);
    Map<String, Entry> model = new HashMap<>();
    for (double puts : List.of(0.9, 0.02, 0.6)) {
      for (int step = 0; step < 2_000; step++) {
        int key = random.nextInt(500);
        if (random.nextDouble() < puts) {
          Entry entry = entry(key, random.nextBoolean() ? Entry.NEVER : 1 + random.nextInt(100));
          store.put(entry);
          model.put(name(entry), entry);
        } else {
          store.remove(key(key));
          model.remove(text(key(key)));
        }
      }
      long now = random.nextInt(100);
      assertThat(store.size()).isEqualTo(model.size());
      IntStream.range(0, 500)
          .mapToObj(StoreTest::key)
          .forEach(key -> assertThat(store.get(key)).isEqualTo(model.get(text(key))));
      assertThat(store.expiring())
          .isEqualTo(
              model.values().stream().filter(entry -> entry.deadline() != Entry.NEVER).count());
      assertThat(store.expiredKeys(now, Integer.MAX_VALUE).stream().map(StoreTest::text))
          .containsExactlyInAnyOrderElementsOf(
              model.values().stream()
                  .filter(entry -> entry.isExpiredAt(now))
                  .map(StoreTest::name)
                  .toList());
    }
  }

  @Property(seed = "1", tries = 60)
  void scanVisitsEachLastingKeyOnceThroughResizes(@ForAll long seed) {
    Random random = new Random(seed);
    Store store = new Store(seed);
    IntStream.range(0, 100).forEach(key -> store.put(entry(key, Entry.NEVER)));
    List<String> visited = new ArrayList<>();
    long cursor = Store.START;
    do {
      cursor = store.scan(cursor, entry -> visited.add(name(entry)) && random.nextInt(10) > 0);
      int crowd = random.nextInt(4) == 0 ? 1_500 : 0;
      IntStream.range(100, 100 + crowd).forEach(key -> store.put(entry(key, Entry.NEVER)));
      IntStream.range(100 + crowd, 1_600).forEach(key -> store.remove(key(key)));
    } while (cursor != Store.START);

    assertThat(visited)
        .doesNotHaveDuplicates()
        .containsAll(IntStream.range(0, 100).mapToObj(key -> text(key(key))).toList());
  }

  @Test
  void sweepsInBatchesUntilTheMemoryIsBack() {
    Store store = new Store(7);
    long empty = store.bytes();
    IntStream.range(0, 5_000).forEach(key -> store.put(entry(key, 10)));
    assertThat(store.expiredKeys(10, 100)).isEmpty();

    for (List<byte[]> due = store.expiredKeys(11, 100);
        !due.isEmpty();
        due = store.expiredKeys(11, 100)) {
      assertThat(due).hasSizeLessThan(200);
      due.forEach(store::remove);
    }

    assertThat(store.size()).isZero();
    assertThat(store.bytes()).isEqualTo(empty);
  }

  @Test
  void removalInScanOrderDoesNotSqueezeTheRestTogether() {
    Store store = filledWith(40_000);
    long index = indexBytes(store);
    List<Entry> inOrder = scanAll(store);

    inOrder.subList(0, 38_000).forEach(entry -> store.remove(entry.key()));
    assertThat(indexBytes(store)).isEqualTo(index);

    inOrder.subList(38_000, 40_000).forEach(entry -> store.remove(entry.key()));
    assertThat(store.bytes()).isEqualTo(new Store(7).bytes());
  }

  @Test
  void removalInAnyOtherOrderShrinksTheIndex() {
    Store store = filledWith(40_000);
    long index = indexBytes(store);

    IntStream.range(0, 38_000).forEach(key -> store.remove(key(key)));

    assertThat(indexBytes(store)).isLessThan(index / 4);
  }

  @Test
  void writesInScanOrderAreGivenTheRoomThatTheyHad() {
    Store source = filledWith(40_000);
    Store store = new Store(7);

    scanAll(source).subList(0, 8_000).forEach(store::put);

    assertThat(indexBytes(store)).isEqualTo(indexBytes(source));
  }

  @Test
  void clearingABucketLeavesTheOthers() {
    BucketId kept = BucketId.of("kept");
    BucketId cleared = BucketId.of("cleared");
    RangeStore range = new RangeStore(7);
    range.apply(new Change.Put(kept, entry(1, Entry.NEVER)));
    range.apply(new Change.Put(cleared, entry(1, Entry.NEVER)));

    range.apply(new Change.Clear(cleared));

    assertThat(range.buckets()).containsOnlyKeys(kept);
    assertThat(range.size()).isEqualTo(1);
  }

  private static Store filledWith(int keys) {
    Store store = new Store(7);
    IntStream.range(0, keys).forEach(key -> store.put(entry(key, Entry.NEVER)));
    return store;
  }

  private static List<Entry> scanAll(Store store) {
    List<Entry> entries = new ArrayList<>();
    store.scan(Store.START, entries::add);
    return entries;
  }

  private static long indexBytes(Store store) {
    return store.bytes()
        - scanAll(store).stream()
            .mapToLong(entry -> (16 + entry.packed().length + 7) / 8 * 8L)
            .sum();
  }

  private static Entry entry(int key, long deadline) {
    return Entry.of(key(key), new byte[key % 7], 1, 1, deadline);
  }

  private static byte[] key(int number) {
    return ("key-" + number).getBytes(UTF_8);
  }

  private static String name(Entry entry) {
    return text(entry.key());
  }

  private static String text(byte[] bytes) {
    return new String(bytes, UTF_8);
  }
}
