/**
 * Runs the replication protocol on event loops, as bucket actors and replica actors. Uses Pekko,
 * {@code replication} and what lies below.
 */
@NullMarked
package io.hypha.internal.replication.actors;

import org.jspecify.annotations.NullMarked;
