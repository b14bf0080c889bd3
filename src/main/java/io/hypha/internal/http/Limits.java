package io.hypha.internal.http;

import io.hypha.internal.node.Settings;
import java.time.Duration;

/**
 * What a server spends on its callers.
 *
 * @param bodyBytes the capacity of its {@link Budget}
 * @param transfer how long a body may take to arrive or to leave
 * @param patience how long to wait for one answer from the cluster, or for room in the budget
 */
record Limits(long bodyBytes, Duration transfer, Duration patience) {
  static Limits of(Settings settings) {
    // A body is copied a few times on its way, so the heap that it takes is a multiple of this.
    long bodyBytes = Runtime.getRuntime().maxMemory() / 32;
    // The cluster's own timeout gives the better reason, so it must come first.
    return new Limits(bodyBytes, Duration.ofSeconds(60), settings.requestTimeout().plusSeconds(2));
  }
}
