/** Event loops, and the batched binary links between nodes. Uses Netty and {@code ring}. */
@NullMarked
package io.hypha.internal.link;

import org.jspecify.annotations.NullMarked;
