/**
 * What each command does to a value, and how a command on many keys spreads over ranges. All three
 * front ends call it. Uses {@code replication} and what lies below.
 */
@NullMarked
package io.hypha.internal.command;

import org.jspecify.annotations.NullMarked;
