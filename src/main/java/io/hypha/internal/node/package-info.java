/** A node's settings, wiring and life cycle. Uses every package but the front ends. */
@NullMarked
package io.hypha.internal.node;

import org.jspecify.annotations.NullMarked;
