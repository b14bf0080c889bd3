/** Founding, joining and membership, on Pekko Cluster. Uses {@code link} and {@code ring}. */
@NullMarked
package io.hypha.internal.cluster;

import org.jspecify.annotations.NullMarked;
