package io.hypha.internal.control;

import static io.hypha.internal.link.Memos.Path.DIRECT;
import static io.hypha.internal.link.Memos.Path.NONE;
import static io.hypha.internal.link.Memos.Path.RELAYED;
import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.link.Address;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SoundingsTest {
  private static final Address A = new Address("a.invalid", 7355);
  private static final Address B = new Address("b.invalid", 7355);

  private final Soundings soundings = new Soundings();

  @Test
  void arteryIsTrustedOnlyWhileItEchoes() {
    soundings.echoed(A, 100);

    assertThat(soundings.goesByLink(A, DIRECT, 100 + Soundings.TRUST_MILLIS)).isFalse();
    assertThat(soundings.goesByLink(A, DIRECT, 101 + Soundings.TRUST_MILLIS)).isTrue();
    assertThat(soundings.goesByLink(B, DIRECT, 100)).isTrue();
  }

  @Test
  void relayedPeerIsAlwaysWrittenToByLinkAndAnUnlinkedOneNever() {
    soundings.echoed(A, 0);

    assertThat(soundings.goesByLink(A, RELAYED, 0)).isTrue();
    assertThat(soundings.goesByLink(B, NONE, 0)).isFalse();
  }

  @Test
  void streamOfLettersTakesFewSoundings() {
    assertThat(LongStream.range(0, 2_000).filter(now -> soundings.isDue(A, now)))
        .containsExactly(0L, 900L, 1_800L);
  }
}
