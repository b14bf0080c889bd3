package io.hypha.internal.rebalance;

import java.time.Duration;
import java.util.Optional;

/**
 * When ranges are moved. The settings of the node that leads the control log apply.
 *
 * @param automatic whether a join or an absence begins a rebalance; an operator always can
 * @param debounce how long the members must stay the same before ranges move
 * @param stallTimeout the time without progress after which a rebalance fails
 * @param replaceAfter the absence after which a node's ranges are copied elsewhere
 * @param acceptLossAfter the absence after which a node counts as removed; empty for never
 */
public record RebalancePolicy(
    boolean automatic,
    Duration checkInterval,
    Duration debounce,
    Duration stallTimeout,
    Duration replaceAfter,
    Optional<Duration> acceptLossAfter) {}
