package io.hypha.internal.cluster;

import io.hypha.internal.link.Address;
import io.hypha.internal.link.Peering;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * What a node's seeds stood for at one look-up. A name may have many addresses, and others the next
 * time or on the next node.
 *
 * @param unresolved why each of the remaining names gave none
 */
record Seeds(Set<Address> addresses, Map<Address, String> unresolved) {
  /** Completes on {@code thread}, a single one, from which it must also be called. */
  static CompletableFuture<Seeds> lookUp(
      Peering peering, Collection<Address> names, Executor thread) {
    Set<Address> addresses = new HashSet<>();
    Map<Address, String> unresolved = new HashMap<>();
    CompletableFuture<?>[] lookUps =
        names.stream()
            .map(
                name ->
                    peering
                        .resolve(name)
                        .handleAsync(
                            (found, failure) ->
                                failure == null
                                    ? addresses.addAll(found)
                                    : unresolved.put(name, Round.reason(failure)),
                            thread)
                        .toCompletableFuture())
            .toArray(CompletableFuture<?>[]::new);
    return CompletableFuture.allOf(lookUps)
        .thenApply(done -> new Seeds(Set.copyOf(addresses), Map.copyOf(unresolved)));
  }
}
