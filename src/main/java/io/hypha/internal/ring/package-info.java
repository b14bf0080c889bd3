/**
 * Which range a key falls in, and which nodes hold each range. Plain values; uses no other package.
 */
@NullMarked
package io.hypha.internal.ring;

import org.jspecify.annotations.NullMarked;
