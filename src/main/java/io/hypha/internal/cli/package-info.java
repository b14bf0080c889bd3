/** The {@code hypha} command. The only package that may print, handle signals or exit. */
@NullMarked
package io.hypha.internal.cli;

import org.jspecify.annotations.NullMarked;
