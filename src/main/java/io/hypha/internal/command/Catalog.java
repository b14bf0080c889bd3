package io.hypha.internal.command;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The buckets created at run time, which all nodes of a cluster share. Safe on any thread, and
 * never blocks. A future fails with a {@link CommandException}.
 */
public interface Catalog {
  /** Finds every bucket whose creation completed before this call, through any node. */
  CompletableFuture<Optional<BucketPolicy>> find(String name);

  /** Returns the policy that holds afterwards: this one, or one that was there first. */
  CompletableFuture<BucketPolicy> addIfAbsent(BucketPolicy policy);
}
