package io.hypha.internal.replication.actors;

import io.hypha.internal.cluster.Membership;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.Address;
import org.apache.pekko.cluster.ClusterEvent.CurrentClusterState;
import org.apache.pekko.cluster.Member;
import org.apache.pekko.cluster.sharding.ShardCoordinator.AbstractShardAllocationStrategy;
import org.apache.pekko.cluster.typed.Cluster;
import org.apache.pekko.dispatch.Futures;
import scala.collection.immutable.IndexedSeq;
import scala.concurrent.Future;
import scala.jdk.javaapi.CollectionConverters;

/** Puts each shard, which is a range, on the first of its replicas that runs a shard region. */
final class RingAllocation extends AbstractShardAllocationStrategy {
  private final Cluster cluster;
  private final Supplier<Chart> chart;

  RingAllocation(Cluster cluster, Supplier<Chart> chart) {
    this.cluster = cluster;
    this.chart = chart;
  }

  @Override
  public Future<ActorRef> allocateShard(
      ActorRef requester, String shard, Map<ActorRef, IndexedSeq<String>> allocations) {
    return Futures.successful(home(shard, regionsByNode(allocations.keySet())).orElse(requester));
  }

  @Override
  public Future<Set<String>> rebalance(
      Map<ActorRef, IndexedSeq<String>> allocations, Set<String> inProgress) {
    Set<String> misplaced = new HashSet<>();
    // A hand-off needs every region's answer, and would stall while one cannot give it.
    if (cluster.state().getUnreachable().isEmpty()) {
      Map<NodeId, ActorRef> regions = regionsByNode(allocations.keySet());
      allocations.forEach(
          (region, shards) -> {
            for (String shard : CollectionConverters.asJava(shards)) {
              if (!inProgress.contains(shard)
                  && !home(shard, regions).orElse(region).equals(region)) {
                misplaced.add(shard);
              }
            }
          });
    }
    return Futures.successful(misplaced);
  }

  private Optional<ActorRef> home(String shard, Map<NodeId, ActorRef> regions) {
    return chart.get().seatsOf(new RangeId(Integer.parseInt(shard))).replicas().stream()
        .filter(regions::containsKey)
        .findFirst()
        .map(regions::get);
  }

  private Map<NodeId, ActorRef> regionsByNode(Set<ActorRef> regions) {
    CurrentClusterState state = cluster.state();
    Map<NodeId, ActorRef> byNode = new HashMap<>();
    for (ActorRef region : regions) {
      Address address = region.path().address();
      Address qualified = address.hasLocalScope() ? cluster.selfMember().address() : address;
      for (Member member : state.getMembers()) {
        if (member.address().equals(qualified)) {
          Membership.nodeOf(member).ifPresent(node -> byNode.put(node, region));
        }
      }
    }
    return byNode;
  }
}
