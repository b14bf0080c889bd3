package io.hypha.internal.rebalance;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.util.List;
import org.junit.jupiter.api.Test;

class PresenceTest {
  private static final NodeInfo HOST =
      new NodeInfo(new NodeId("a"), 1, new Address("a.invalid", 7355), "", 1);
  private static final Charter CHARTER =
      Charter.found(7, new Layout(4, 3, Layout.Strategy.RING, 4), List.of(HOST));

  @Test
  void absenceStandsStillWhileNoLeaderIsKnown() {
    Presence presence = new Presence();
    presence.update(CHARTER, List.of(), 1_000);
    presence.update(CHARTER, List.of(), 3_000);

    presence.excuse(90_000);
    presence.update(CHARTER, List.of(), 90_000);

    assertThat(presence.absence(HOST.id(), 91_000)).hasSeconds(3);
  }
}
