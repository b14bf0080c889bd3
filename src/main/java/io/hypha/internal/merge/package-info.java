/**
 * The data of available buckets, and how two copies of it merge. It sends nothing and has no clock.
 */
@NullMarked
package io.hypha.internal.merge;

import org.jspecify.annotations.NullMarked;
