package io.hypha.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.ring.NodeId;
import org.junit.jupiter.api.Test;

class CallersTest {
  @Test
  void fewCallersAreKeptAndOnlyWhileTheyGoOnCalling() {
    Callers callers = new Callers();
    NodeId wanted = new NodeId("a");
    Address persistent = new Address("peer.invalid", 0);
    for (int port = 0; port < 1000; port++) {
      callers.note(new Address("peer.invalid", port), wanted, 0);
    }
    assertThat(callers.of(wanted, 0)).hasSize(Callers.MOST);

    callers.note(persistent, wanted, Callers.MEMORY.toNanos());

    assertThat(callers.of(wanted, Callers.MEMORY.toNanos() + 1)).containsOnly(persistent);
  }
}
