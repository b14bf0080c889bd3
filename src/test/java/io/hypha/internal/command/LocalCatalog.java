package io.hypha.internal.command;

import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.BucketId;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A catalog in a map. Each call first reads through a gateway, where a test may hold or fail it.
 */
public record LocalCatalog(Gateway gateway, Map<String, BucketPolicy> buckets) implements Catalog {
  public LocalCatalog(Gateway gateway) {
    this(gateway, new ConcurrentHashMap<>());
  }

  @Override
  public CompletableFuture<Optional<BucketPolicy>> find(String name) {
    return roundTrip().thenApply(done -> Optional.ofNullable(buckets.get(name)));
  }

  @Override
  public CompletableFuture<BucketPolicy> addIfAbsent(BucketPolicy policy) {
    return roundTrip().thenApply(done -> buckets.computeIfAbsent(policy.name(), name -> policy));
  }

  private CompletableFuture<?> roundTrip() {
    CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    gateway.submit(
        BucketId.of("catalog"),
        new RangeId(0),
        new Get(new byte[1]),
        Level.QUORUM,
        1,
        outcome::complete);
    return outcome.thenApply(Results::entry);
  }
}
