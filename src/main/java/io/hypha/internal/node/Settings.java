package io.hypha.internal.node;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.link.Address;
import io.hypha.internal.merge.Resolver;
import io.hypha.internal.rebalance.RebalancePolicy;
import io.hypha.internal.replication.HealingPolicy;
import io.hypha.internal.replication.TransferPolicy;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * A node's settings, checked and typed. A port of 0 asks for any free one.
 *
 * @param id empty to take one from the advertised host and the cluster port
 * @param host the address that every port binds to
 * @param advertise the host by which peers reach this node
 * @param respPort empty if the node takes no Redis clients
 * @param httpPort empty if the node takes no HTTP callers
 * @param seeds cluster addresses; empty for a cluster of one
 * @param founders how many nodes a founding waits for; empty to leave that to the seeds
 * @param linkTimeout the silence after which a peer counts as unreachable
 * @param buckets every declared bucket, {@code default} and the numbered databases included
 */
public record Settings(
    Optional<NodeId> id,
    String host,
    String advertise,
    String zone,
    double weight,
    OptionalInt respPort,
    OptionalInt httpPort,
    int clusterPort,
    List<Address> seeds,
    OptionalInt founders,
    Layout layout,
    Duration requestTimeout,
    Duration linkTimeout,
    int eventLoops,
    RebalancePolicy rebalance,
    TransferPolicy transfer,
    HealingPolicy healing,
    List<BucketPolicy> buckets,
    Map<BucketId, Resolver> resolvers) {}
