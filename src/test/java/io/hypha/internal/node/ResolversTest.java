package io.hypha.internal.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.ConflictResolver;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

public class ResolversTest {
  private static final String PREFIX = ResolversTest.class.getName() + "$";
  private static final BucketId CARTS = BucketId.of("carts", BucketId.Mode.SIBLINGS);
  private static final List<Entry> SIBLINGS =
      List.of(
          Entry.of(new byte[1], new byte[] {2}, 2, 0, 0),
          Entry.of(new byte[1], new byte[] {1, 1}, 1, 0, 0));

  private final SettingsLoader loader =
      new SettingsLoader()
          .resolversAre(ConflictResolver.class, resolver -> resolver::resolve)
          .set("buckets.carts.mode", "available");

  public static class Oldest implements ConflictResolver {
    @Override
    public byte[] resolve(byte[] key, List<byte[]> values) {
      return values.get(values.size() - 1);
    }
  }

  public abstract static class Unfinished extends Oldest {}

  public static final class Broken extends Oldest {
    public Broken() {
      throw new IllegalStateException("no licence");
    }
  }

  @Test
  void classIsNamedInAnyLayerAndMakesTheBucketKeepSiblings() {
    Settings settings =
        loader
            .environment(
                Map.of(
                    "HYPHA_BUCKETS_CARTS_RESOLVER", PREFIX + "Oldest", "HYPHA_CLASSPATH", "my.jar"))
            .load();

    assertThat(settings.resolvers().get(CARTS).resolve(SIBLINGS)).containsExactly(1, 1);
    assertThat(BucketSettings.available(settings)).isEqualTo(Map.of("carts", "resolver"));
  }

  @Test
  void resultOverTheBucketsLimitIsAFailure() {
    Settings settings =
        loader
            .set("buckets.carts.max-value-size", "1B")
            .set("buckets.carts.resolver", PREFIX + "Oldest")
            .load();

    assertThatThrownBy(() -> settings.resolvers().get(CARTS).resolve(SIBLINGS))
        .hasMessageContainingAll("carts", "max-value-size");
  }

  @ParameterizedTest
  @CsvSource({
    "$Absent, HYPHA_CLASSPATH",
    "'', HYPHA_CLASSPATH",
    "java.lang.String, implements io.hypha.ConflictResolver",
    "$Unfinished, concrete class",
    "$Broken, no licence"
  })
  void badClassStopsTheStart(String name, String advice) {
    loader.set("buckets.carts.resolver", name.replace("$", PREFIX));

    assertThatThrownBy(loader::load)
        .isInstanceOf(SettingsException.class)
        .hasMessageContainingAll("buckets.carts.resolver", advice);
  }

  @ParameterizedTest
  @CsvSource({"mode, consistent, mode = available", "conflicts, last-write-wins, there is also"})
  void resolverThatWouldNeverRunStopsTheStart(String field, String value, String advice) {
    loader
        .resolver("carts", (key, values) -> key, "the builder")
        .set("buckets.carts." + field, value);

    assertThatThrownBy(loader::load)
        .isInstanceOf(SettingsException.class)
        .hasMessageContainingAll("buckets.carts.resolver", advice);
  }
}
