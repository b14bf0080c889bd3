package io.hypha.internal.command;

import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How long a written key lives. A relative one starts when the key's owner runs the write. */
public record Lifetime(Kind kind, long millis) {
  public static final Lifetime FOREVER = new Lifetime(Kind.UNTIL, Entry.NEVER);

  /** Keeps the deadline of the entry that the write replaces. */
  public static final Lifetime KEEP = new Lifetime(Kind.KEPT, 0);

  public enum Kind {
    FOR,
    UNTIL,
    KEPT
  }

  /**
   * A time to live, rounded up to whole milliseconds.
   *
   * @throws IllegalArgumentException if it is not positive, or too long to count
   */
  public static Lifetime of(Duration ttl) {
    if (ttl.isNegative() || ttl.isZero() || ttl.toSeconds() > Long.MAX_VALUE / 2_000) {
      throw new IllegalArgumentException(
          "a time to live must be above zero and below 100 million years, not " + ttl);
    }
    return ofMillis(ttl.plusNanos(999_999).toMillis());
  }

  /** A time to live, which is over at once if it is not positive. */
  public static Lifetime ofMillis(long millis) {
    return new Lifetime(Kind.FOR, millis);
  }

  /** Until a time in milliseconds since 1970, which may be long past. */
  public static Lifetime until(long time) {
    return new Lifetime(Kind.UNTIL, notNever(time));
  }

  /** The deadline of an entry written now in the place of {@code current}. */
  long deadlineAt(long now, @Nullable Entry current) {
    return switch (kind) {
      case FOR -> notNever(now + Math.min(millis, Long.MAX_VALUE - now));
      case UNTIL -> millis;
      case KEPT -> current == null ? Entry.NEVER : current.deadline();
    };
  }

  void writeTo(ByteBuf out) {
    switch (kind) {
      case FOR -> out.writeByte('F').writeLong(millis);
      case UNTIL -> out.writeByte('U').writeLong(millis);
      case KEPT -> out.writeByte('K');
    }
  }

  static Lifetime read(ByteBuf in) {
    byte tag = in.readByte();
    return switch (tag) {
      case 'F' -> new Lifetime(Kind.FOR, in.readLong());
      case 'U' -> new Lifetime(Kind.UNTIL, in.readLong());
      case 'K' -> KEEP;
      default -> throw Opcodes.unknown("lifetime", tag);
    };
  }

  private static long notNever(long time) {
    return Math.max(time, Entry.NEVER + 1);
  }
}
