package io.hypha.internal.replication.actors;

import io.hypha.internal.replication.Census;

/**
 * Where one event loop stood at its last tick.
 *
 * @param entities ranges whose bucket actor Cluster Sharding runs here
 */
public record LoopReport(Census census, int entities, long takeovers, long possibleLosses) {}
