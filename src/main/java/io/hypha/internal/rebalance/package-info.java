/**
 * Moves ranges as nodes come and go, and tells how well they are replicated. Uses {@code control},
 * {@code replication} and what lies below.
 */
@NullMarked
package io.hypha.internal.rebalance;

import org.jspecify.annotations.NullMarked;
