package io.hypha.internal.replication.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class LinearizabilityTest {
  private static final long IN_DOUBT = Linearizability.Step.IN_DOUBT;

  @Test
  void overlappingReadMaySeeEitherValue() {
    assertThat(Linearizability.holds(0, List.of(write(1, 4, 7), read(2, 3, 0)))).isTrue();
    assertThat(Linearizability.holds(0, List.of(write(1, 4, 7), read(2, 3, 7)))).isTrue();
  }

  @Test
  void staleReadIsCaught() {
    assertThat(Linearizability.holds(0, List.of(write(1, 2, 7), read(3, 4, 0)))).isFalse();
  }

  @Test
  void readFromTheFutureIsCaught() {
    assertThat(Linearizability.holds(0, List.of(read(1, 2, 7), write(3, IN_DOUBT, 7)))).isFalse();
  }

  @Test
  void writeInDoubtMayLandLateOrNever() {
    assertThat(Linearizability.holds(0, List.of(write(1, IN_DOUBT, 7), read(3, 4, 0)))).isTrue();
    assertThat(
            Linearizability.holds(0, List.of(write(1, IN_DOUBT, 7), read(3, 4, 0), read(5, 6, 7))))
        .isTrue();
  }

  @Test
  void writeInDoubtThatLandsTwiceIsCaught() {
    assertThat(
            Linearizability.holds(
                0, List.of(write(1, IN_DOUBT, 7), read(2, 3, 7), write(4, 5, 8), read(6, 7, 7))))
        .isFalse();
  }

  private static Linearizability.Step<Integer> write(long from, long to, int value) {
    return new Linearizability.Step<>(from, to, value, state -> List.of(value));
  }

  private static Linearizability.Step<Integer> read(long from, long to, int value) {
    return new Linearizability.Step<>(
        from, to, value, state -> state == value ? List.of(state) : List.of());
  }
}
