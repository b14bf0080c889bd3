package io.hypha.internal.store;

/**
 * Names one write to an available bucket.
 *
 * @param origin the copy that accepted it. A copy that was made later has a higher one.
 * @param counter rises by one with each of that copy's writes, from 1
 */
public record Dot(long origin, long counter) {}
