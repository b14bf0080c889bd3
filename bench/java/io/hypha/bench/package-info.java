/**
 * Measures Hypha beside Hazelcast and Redis, as real processes under one load generator. {@code
 * bench/run} starts it, and {@code docs/performance.md} gives the method.
 */
@NullMarked
package io.hypha.bench;

import org.jspecify.annotations.NullMarked;
