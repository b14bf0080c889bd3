/** Clusters of real server processes, and the tests that kill, pause and partition them. */
@NullMarked
package io.hypha.multijvm;

import org.jspecify.annotations.NullMarked;
