/** A node together with its front ends. Uses {@code resp}, {@code http} and {@code node}. */
@NullMarked
package io.hypha.internal.server;

import org.jspecify.annotations.NullMarked;
