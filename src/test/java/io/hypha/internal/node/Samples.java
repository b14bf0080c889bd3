package io.hypha.internal.node;

import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.link.Address;
import io.hypha.internal.rebalance.RebalanceStatus;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Nodes and rebalances for a {@link LocalNode} to show. */
public final class Samples {
  private Samples() {}

  public static NodeInfo run(String id, long incarnation) {
    return new NodeInfo(new NodeId(id), incarnation, new Address("127.0.0.1", 7355), "", 1);
  }

  public static List<NodeId> ids(String... names) {
    return Stream.of(names).map(NodeId::new).toList();
  }

  /** It has moved 1,500 keys in 3 MiB, and if it has ended it took 2.5 s. */
  public static Rebalance rebalance(long number, Rebalance.State state, String... leaving) {
    boolean cutShort = state == Rebalance.State.FAILED || state == Rebalance.State.CANCELLED;
    return new Rebalance(
        number,
        leaving.length == 0 ? Rebalance.Cause.MANUAL : Rebalance.Cause.LEAVE,
        state,
        List.of(),
        ids(leaving),
        1_000,
        cutShort || state == Rebalance.State.COMPLETE ? 3_500 : 0,
        new Rebalance.Amount(4, 1_500, 3 << 20),
        cutShort ? "no progress for 30s" : "");
  }

  /** A quarter of the way. */
  public static Optional<RebalanceStatus> underWay(Rebalance rebalance) {
    return Optional.of(
        new RebalanceStatus(
            rebalance,
            new Rebalance.Amount(16, 6_000, 12 << 20),
            25,
            Optional.of(Duration.ofMillis(7_500))));
  }
}
