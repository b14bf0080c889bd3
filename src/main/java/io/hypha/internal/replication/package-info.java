/**
 * Keeps each range's replicas in step, and routes requests to its owner. The protocol is in plain
 * classes that are handed their clock, randomness and links. Uses {@code link}, {@code ring} and
 * {@code store}.
 */
@NullMarked
package io.hypha.internal.replication;

import org.jspecify.annotations.NullMarked;
