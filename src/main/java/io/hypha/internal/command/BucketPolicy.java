package io.hypha.internal.command;

import io.hypha.internal.replication.Level;
import java.util.OptionalInt;

/**
 * A bucket's definition.
 *
 * @param write the level of a write that names none
 * @param read the level of a read that names none
 * @param maxValueSize in bytes
 * @param database the Redis database number that selects it, if any does
 */
public record BucketPolicy(
    String name, Level write, Level read, int maxValueSize, OptionalInt database) {}
