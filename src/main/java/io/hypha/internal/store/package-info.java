/** The packed on-heap store. Plain single-threaded data structures; uses no other package. */
@NullMarked
package io.hypha.internal.store;

import org.jspecify.annotations.NullMarked;
