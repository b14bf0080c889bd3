package io.hypha.internal.ring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import redis.clients.jedis.util.JedisClusterCRC16;

class SlotsTest {
  @ParameterizedTest
  @CsvSource({"'', 0", "123456789, 12739", "foo, 12182", "bar, 5061", "cart:{foo}:{bar}, 12182"})
  void keysHaveTheSlotsThatRedisClusterGivesThem(String key, int slot) {
    assertThat(Slots.slotOf(key.getBytes(UTF_8))).isEqualTo(slot);
  }

  @Property(tries = 500, seed = "1")
  void binaryKeysAgreeWithARedisClient(@ForAll byte[] key) {
    assertThat(Slots.slotOf(key)).isEqualTo(JedisClusterCRC16.getSlot(key));
  }

  @Property(tries = 1000, seed = "2")
  void emptyNestedAndUnclosedHashTagsAgreeWithARedisClient(
      @ForAll @Chars({'{', '}', 'a', 'b'}) @StringLength(max = 7) String text) {
    binaryKeysAgreeWithARedisClient(text.getBytes(UTF_8));
  }

  @Property(tries = 500, seed = "3")
  void aRangeIsARunOfSlots(@ForAll byte[] key, @ForAll @IntRange(max = 14) int bits) {
    assertThat(Slots.rangeOf(key, 1 << bits).index()).isEqualTo(Slots.slotOf(key) >> (14 - bits));
  }
}
