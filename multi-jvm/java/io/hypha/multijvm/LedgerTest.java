package io.hypha.multijvm;

import static io.hypha.multijvm.Ledger.Outcome.ACKNOWLEDGED;
import static io.hypha.multijvm.Ledger.Outcome.IN_DOUBT;
import static io.hypha.multijvm.Ledger.Outcome.REFUSED;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;

/** The fault tests are worth only as much as the ledger's power to object. */
class LedgerTest {
  private final Ledger ledger = new Ledger();

  @Test
  void acknowledgedWriteMustBeThereAndRefusedWriteMustNot() {
    ledger.set("kept", "1", ACKNOWLEDGED);
    ledger.set("refused", "2", REFUSED);
    ledger.set("doubtful", "3", IN_DOUBT);

    assertThat(ledger.violations(Map.of("kept", "1"))).isEmpty();
    assertThat(ledger.violations(Map.of("kept", "1", "doubtful", "3"))).isEmpty();
    assertThat(ledger.violations(Map.of())).hasSize(1);
    assertThat(ledger.violations(Map.of("kept", "1", "refused", "2"))).hasSize(1);
    assertThat(ledger.violations(Map.of("kept", "3", "doubtful", "1"))).hasSize(2);
  }

  @Test
  void counterLiesBetweenAcknowledgedAndAcknowledgedPlusInDoubt() {
    ledger.incremented("c", 1);
    ledger.incrementFailed("c", IN_DOUBT);
    ledger.incrementFailed("c", REFUSED);

    assertThat(ledger.violations(Map.of())).hasSize(1);
    assertThat(ledger.violations(Map.of("c", "1"))).isEmpty();
    assertThat(ledger.violations(Map.of("c", "2"))).isEmpty();
    assertThat(ledger.violations(Map.of("c", "3"))).hasSize(1);
  }

  @Test
  void lostIncrementIsCaughtEvenIfOneInDoubtMakesUpForIt() {
    ledger.incremented("c", 1);
    ledger.incremented("c", 1);
    ledger.incrementFailed("c", IN_DOUBT);

    assertThat(ledger.violations(Map.of("c", "2"))).singleElement().asString().contains("same");
  }
}
