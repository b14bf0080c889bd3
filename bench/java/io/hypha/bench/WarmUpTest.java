package io.hypha.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class WarmUpTest {
  private static final Duration PASS = Duration.ofSeconds(10);

  private final WarmUp warmUp = new WarmUp(Duration.ZERO, PASS.multipliedBy(8));

  @Test
  void noiseWithoutATrendIsFlat() {
    pass(warmUp, Load.SET, 100, 80, 115, 85, 160, 103);
    assertThat(warmUp.isFlat()).isTrue();
    assertThat(warmUp.isOver()).isTrue();
  }

  @Test
  void oneDisturbedPassDoesNotHideARise() {
    pass(warmUp, Load.SET, 100, 104, 108, 112, 116, 20);
    assertThat(warmUp.isOver()).isFalse();
  }

  @Test
  void everyLoadMustBeFlat() {
    WarmUp patient = new WarmUp(Duration.ZERO, Duration.ofHours(1));
    pass(patient, Load.SET, 100, 100, 100, 100, 100, 100);
    pass(patient, Load.GET_PIPELINED, 100, 100, 100, 106, 106, 106);
    assertThat(patient.isOver()).isFalse();
  }

  @Test
  void lessThanTwoWindowsProvesNothing() {
    assertThat(warmUp.isOver()).isFalse();
    pass(warmUp, Load.SET, 100, 100, 100, 100, 100);
    assertThat(warmUp.isOver()).isFalse();
  }

  @Test
  void aPlateauBeforeTheMinimumDoesNotCount() {
    WarmUp slow = new WarmUp(PASS.multipliedBy(7), Duration.ofHours(1));
    pass(slow, Load.SET, 100, 100, 100, 100, 100, 100);
    assertThat(slow.isOver()).isFalse();
    pass(slow, Load.SET, 100);
    assertThat(slow.isOver()).isTrue();
  }

  @Test
  void theCapEndsARiseWithoutCallingItFlat() {
    pass(warmUp, Load.SET, 10, 20, 30, 40, 50, 60, 70, 80);
    assertThat(warmUp.isOver()).isTrue();
    assertThat(warmUp.isFlat()).isFalse();
  }

  private static void pass(WarmUp warmUp, Load load, double... rates) {
    for (double rate : rates) {
      warmUp.add(load, rate, PASS);
    }
  }
}
