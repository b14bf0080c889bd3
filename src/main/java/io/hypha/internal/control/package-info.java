/**
 * The control log, which commits each charter, and the letters that nodes send each other about it.
 * Uses Pekko, MicroRaft, {@code cluster} and what lies below.
 */
@NullMarked
package io.hypha.internal.control;

import org.jspecify.annotations.NullMarked;
