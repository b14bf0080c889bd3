package io.hypha.internal.replication;

import io.netty.buffer.ByteBuf;

/** A step that runs atomically against one bucket's keys in one range. Immutable. */
public interface Operation {
  /** Whether it may change anything. One that cannot is retried freely, and is never in doubt. */
  boolean isWrite();

  /** Roughly the bytes that it holds, for back-pressure. */
  int weight();

  /** Runs on an event loop, so it must be brief. It checks everything before its first change. */
  Result run(Keys keys);

  /** Writes what the node's {@link Reader} turns back into this operation. */
  void writeTo(ByteBuf out);

  /** Reads operations that another node forwarded. */
  interface Reader {
    Operation read(ByteBuf in);
  }
}
