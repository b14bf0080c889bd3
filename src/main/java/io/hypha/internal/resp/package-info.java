/**
 * The Redis protocol: parses requests, calls the command layer, and prints the replies in order. A
 * connection's state is touched only on its event loop. Uses {@code node} and what lies below.
 */
@NullMarked
package io.hypha.internal.resp;

import org.jspecify.annotations.NullMarked;
