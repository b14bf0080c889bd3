package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.CHARTER;
import static io.hypha.internal.cluster.Runs.hostedBy;
import static io.hypha.internal.cluster.Runs.moved;
import static io.hypha.internal.cluster.Runs.restarted;
import static io.hypha.internal.cluster.Runs.run;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class SuccessionTest {
  private final Succession succession = new Succession();

  @Test
  void runIsRetiredByALaterOneEvenAfterAGap() {
    observe(A, B);
    observe(A);
    observe(A, restarted(B));

    assertThat(succession.retired()).containsOnly(B);
    assertThat(succession.successorOf(B)).hasValue(restarted(B));
  }

  @Test
  void restartWithItsClockSetBackIsNeverRetiredHoweverTheCharterLags() {
    NodeInfo setBack = moved(B, -5);

    for (NodeInfo named : List.of(B, restarted(B), setBack, restarted(B), setBack)) {
      observe(A, named);
      assertThat(succession.successorOf(setBack)).isEmpty();
    }
  }

  @Test
  void onlyTheLatestRunsAreRemembered() {
    for (int i = 0; i < 2 * Succession.MEMORY; i++) {
      succession.observe(CHARTER.amend().runs(List.of(run("b", 10 + i))).build());
    }

    assertThat(succession.retired()).hasSize(Succession.MEMORY).doesNotContain(run("b", 10));
  }

  private void observe(NodeInfo... hosts) {
    succession.observe(hostedBy(CHARTER, hosts));
  }
}
