package io.hypha.internal.link;

import java.util.concurrent.CompletionStage;

/** Asks a node who it is. This needs no membership, so it is how a node finds its cluster. */
public interface Greetings {
  /**
   * Fetches the greeting of the node at a cluster address, by any name that reaches it. Safe on any
   * thread. The stage fails within two seconds if there is no answer, and may complete on an event
   * loop.
   */
  CompletionStage<byte[]> fetch(Address clusterAddress);
}
