package io.hypha.internal.command;

import io.hypha.internal.link.Wire;
import io.hypha.internal.replication.Keys;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import io.netty.buffer.ByteBuf;

/**
 * Gives a key a new lifetime, and removes it if that is already over. Returns 1, or 0 if the key is
 * absent or a guard fails.
 *
 * @param guards the {@code IF_} flags that must all hold
 * @param fetches to return the entry from before instead
 */
public record Expire(byte[] key, Lifetime lifetime, int guards, boolean fetches)
    implements KeyOperation {
  public static final int IF_ENDLESS = 1;
  public static final int IF_EXPIRING = 2;
  public static final int IF_LATER = 4;
  public static final int IF_SOONER = 8;

  @Override
  public Result run(Keys keys) {
    Entry current = keys.get(key);
    long deadline = lifetime.deadlineAt(keys.now(), current);
    if (current == null || (guards & ~guardsThatHold(current.deadline(), deadline)) != 0) {
      return fetches ? Results.found(current) : Results.NO;
    }
    if (lifetime.kind() != Lifetime.Kind.KEPT
        && deadline != Entry.NEVER
        && deadline <= keys.now()) {
      keys.remove(key);
    } else if (deadline != current.deadline()) {
      keys.put(key, current.value(), deadline);
    }
    return fetches ? Results.found(current) : Results.YES;
  }

  private static int guardsThatHold(long current, long wanted) {
    if (current == Entry.NEVER) {
      return IF_ENDLESS | IF_SOONER;
    }
    return IF_EXPIRING | (wanted > current ? IF_LATER : 0) | (wanted < current ? IF_SOONER : 0);
  }

  @Override
  public void writeTo(ByteBuf out) {
    lifetime.writeTo(Opcodes.write(out, Opcodes.EXPIRE, key));
    out.writeByte(guards).writeBoolean(fetches);
  }

  static Expire read(ByteBuf in) {
    return new Expire(Wire.readBytes(in), Lifetime.read(in), in.readByte(), in.readBoolean());
  }
}
