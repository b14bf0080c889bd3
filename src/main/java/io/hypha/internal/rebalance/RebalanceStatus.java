package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Rebalance;
import java.time.Duration;
import java.util.Optional;

/**
 * A rebalance, and how far it has come.
 *
 * @param total what it moves in all; an estimate while writes go on
 * @param percent from 0 to 100, which only a complete one reaches
 * @param timeLeft at the rate so far; empty until there is one, and once it has ended
 */
public record RebalanceStatus(
    Rebalance rebalance, Rebalance.Amount total, int percent, Optional<Duration> timeLeft) {}
