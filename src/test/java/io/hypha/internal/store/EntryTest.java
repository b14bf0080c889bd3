package io.hypha.internal.store;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class EntryTest {
  @Property(seed = "1", tries = 300)
  void givesBackWhatWasPacked(
      @ForAll @Size(max = 600) byte[] key,
      @ForAll byte[] value,
      @ForAll @LongRange(min = 1) long version,
      @ForAll @LongRange(max = (1L << 48) - 1) long updatedAt,
      @ForAll @LongRange long deadline) {
    Entry entry = Entry.of(key, value, version, updatedAt, deadline);

    assertThat(entry.key()).isEqualTo(key);
    assertThat(entry.value()).isEqualTo(value);
    assertThat(entry.valueLength()).isEqualTo(value.length);
    assertThat(entry.version()).isEqualTo(version);
    assertThat(entry.updatedAt()).isEqualTo(updatedAt);
    assertThat(entry.deadline()).isEqualTo(deadline);
  }

  @Test
  void livesThroughTheMillisecondOfItsDeadline() {
    Entry entry = Entry.of(new byte[1], new byte[1], 1, 0, 500);

    assertThat(entry.isExpiredAt(500)).isFalse();
    assertThat(entry.isExpiredAt(501)).isTrue();
  }

  @Test
  void addsSixteenBytesToAShortKeyWithoutDeadline() {
    assertThat(Entry.of(new byte[16], new byte[100], 1, 1, Entry.NEVER).packed()).hasSize(132);
  }
}
