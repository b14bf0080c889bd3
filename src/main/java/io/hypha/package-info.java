/**
 * Runs a Hypha node inside an application. Start at {@link io.hypha.Hypha}.
 *
 * <p>No argument and no result is ever null. Everything under {@code io.hypha.internal} may change
 * in any release.
 */
@NullMarked
package io.hypha;

import org.jspecify.annotations.NullMarked;
