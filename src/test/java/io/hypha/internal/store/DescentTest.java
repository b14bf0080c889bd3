package io.hypha.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;

class DescentTest {
  private static final long SEED = 7;

  @Test
  void digestOfAStretchDoesNotDependOnTheStoresHistory() {
    Random random = new Random(1);
    Store grown = new Store(SEED);
    Store direct = new Store(SEED);
    for (int i = 0; i < 20_000; i++) {
      grown.put(entry(i, "passing"));
    }
    for (int i = 0; i < 20_000; i++) {
      if (i % 7 == 0) {
        grown.put(entry(i, "kept"));
        direct.put(entry(i, "kept"));
      } else {
        grown.remove(entry(i, "").key());
      }
    }

    assertThat(grown.digest())
        .isEqualTo(direct.digest())
        .isEqualTo(direct.digest(0, Store.END))
        .isNotZero();
    for (int i = 0; i < 200; i++) {
      long from = random.nextLong(Store.END);
      long to = from + random.nextLong(((Store.END - from) >> random.nextInt(16)) + 1);
      long[] scanned = {0};
      direct.scan(
          Store.START,
          each -> {
            long hash = direct.hashOf(each);
            scanned[0] ^= hash >= from && hash < to ? direct.digestOf(each) : 0;
            return true;
          });
      assertThat(grown.digest(from, to)).isEqualTo(scanned[0]);
    }
  }

  @Test
  void descentRebuildsTheOtherStoreFromLittleMoreThanWhatDiffers() {
    for (long seed = 0; seed < 200; seed++) {
      Random random = new Random(seed);
      Store own = new Store(SEED);
      Store other = new Store(SEED);
      double share = List.of(0.0, 0.001, 0.05, 0.5, 1.0).get(random.nextInt(5));
      int differing = 0;
      for (int i = (int) Math.pow(20_000, random.nextDouble()); i > 1; i--) {
        int kind = random.nextDouble() < share ? random.nextInt(3) : -1;
        differing += kind >= 0 ? 1 : 0;
        if (kind != 0) {
          own.put(entry(i, "same"));
        }
        if (kind != 1) {
          other.put(entry(i, kind == 2 ? "changed" : "same"));
        }
      }

      Store rebuilt = new Store(SEED);
      int sent = 0;
      int maxKeys = 1 + random.nextInt(300);
      for (Descent descent = new Descent(Store.START); !descent.isDone(); ) {
        Sketch sketch = descent.sketch(own, 4_000);
        Difference answer = Difference.of(other, sketch, maxKeys, 4_000);
        answer.entries().forEach(rebuilt::put);
        answer.select(own, sketch, true).forEach(rebuilt::put);
        sent += answer.entries().size();
        descent.advance(own, sketch, answer);
      }

      assertThat(contents(rebuilt)).as("seed %d", seed).isEqualTo(contents(other));
      assertThat(sent).as("seed %d", seed).isLessThanOrEqualTo(differing);
    }
  }

  private static Entry entry(int key, String value) {
    return Entry.of(("key-" + key).getBytes(UTF_8), value.getBytes(UTF_8), 1, 1, Entry.NEVER);
  }

  private static Set<ByteBuffer> contents(Store store) {
    Set<ByteBuffer> entries = new HashSet<>();
    store.scan(Store.START, each -> entries.add(ByteBuffer.wrap(each.packed())));
    return entries;
  }
}
