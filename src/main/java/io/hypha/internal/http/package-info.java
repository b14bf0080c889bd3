/**
 * The HTTP front end, on Pekko HTTP: it parses a request, calls a command and prints the result.
 * Uses {@code node} and what lies below.
 */
@NullMarked
package io.hypha.internal.http;

import org.jspecify.annotations.NullMarked;
