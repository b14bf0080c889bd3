package io.hypha.internal.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NodeIdTest {
  @ParameterizedTest
  @ValueSource(strings = {"a", "cache-1.eu_west", "127.0.0.1:7355"})
  void namesAndAddressesAreIds(String name) {
    assertThat(new NodeId(name)).hasToString(name);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "two words", "a\n", "a\r\nX-Other: 1", "a/b", "a\"b", "nœud"})
  void textThatAHeaderOrALogWouldMisreadIsRefused(String name) {
    assertThatIllegalArgumentException().isThrownBy(() -> new NodeId(name));
  }

  @Test
  void anIdHasAtMost128Characters() {
    assertThat(new NodeId("n".repeat(128)).name()).hasSize(128);
    assertThatIllegalArgumentException().isThrownBy(() -> new NodeId("n".repeat(129)));
  }
}
