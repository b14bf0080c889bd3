package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What must be true of a key for a write to go ahead. The owner checks it and writes as one step.
 */
public sealed interface Condition {
  Condition ALWAYS = Presence.ANY;
  Condition ABSENT = Presence.ABSENT;
  Condition PRESENT = Presence.PRESENT;

  boolean holdsFor(@Nullable Entry current);

  void writeTo(ByteBuf out);

  /** The bytes that it holds. */
  int weight();

  /** The key is present, in one of these versions. */
  static Condition versionIn(List<Long> versions) {
    return new Version(List.copyOf(versions), true);
  }

  /** The key is absent, or in none of these versions. */
  static Condition versionNotIn(List<Long> versions) {
    return new Version(List.copyOf(versions), false);
  }

  static Condition valueEquals(byte[] expected) {
    return new Value(expected);
  }

  static Condition both(Condition first, Condition second) {
    return new Both(first, second);
  }

  static Condition read(ByteBuf in) {
    byte tag = in.readByte();
    return switch (tag) {
      case '*' -> ALWAYS;
      case '-' -> ABSENT;
      case '+' -> PRESENT;
      case 'V' -> new Version(Wire.readList(in, ByteBuf::readLong), in.readBoolean());
      case '=' -> new Value(Wire.readBytes(in));
      case '&' -> new Both(read(in), read(in));
      default -> throw Opcodes.unknown("condition", tag);
    };
  }

  enum Presence implements Condition {
    ANY('*'),
    ABSENT('-'),
    PRESENT('+');

    private final char tag;

    Presence(char tag) {
      this.tag = tag;
    }

    @Override
    public boolean holdsFor(@Nullable Entry current) {
      return this == ANY || (this == PRESENT) == (current != null);
    }

    @Override
    public void writeTo(ByteBuf out) {
      out.writeByte(tag);
    }

    @Override
    public int weight() {
      return 0;
    }
  }

  record Version(List<Long> versions, boolean among) implements Condition {
    @Override
    public boolean holdsFor(@Nullable Entry current) {
      return among == (current != null && versions.contains(current.version()));
    }

    @Override
    public void writeTo(ByteBuf out) {
      Wire.writeList(out.writeByte('V'), versions, ByteBuf::writeLong);
      out.writeBoolean(among);
    }

    @Override
    public int weight() {
      return versions.size() * Long.BYTES;
    }
  }

  record Value(byte[] expected) implements Condition {
    @Override
    public boolean holdsFor(@Nullable Entry current) {
      if (current == null) {
        return false;
      }
      byte[] packed = current.packed();
      return Arrays.equals(
          packed, current.valueOffset(), packed.length, expected, 0, expected.length);
    }

    @Override
    public void writeTo(ByteBuf out) {
      Wire.writeBytes(out.writeByte('='), expected);
    }

    @Override
    public int weight() {
      return expected.length;
    }
  }

  record Both(Condition first, Condition second) implements Condition {
    @Override
    public boolean holdsFor(@Nullable Entry current) {
      return first.holdsFor(current) && second.holdsFor(current);
    }

    @Override
    public void writeTo(ByteBuf out) {
      first.writeTo(out.writeByte('&'));
      second.writeTo(out);
    }

    @Override
    public int weight() {
      return first.weight() + second.weight();
    }
  }
}
