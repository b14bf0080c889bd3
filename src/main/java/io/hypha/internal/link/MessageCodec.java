package io.hypha.internal.link;

import io.netty.buffer.ByteBuf;

/** The binary form of what links carry. Stateless: every event loop uses the same instance. */
public interface MessageCodec<M> {
  /** Roughly how many bytes the message keeps in memory while it waits to be written. */
  int weight(M message);

  void write(M message, ByteBuf out);

  /** Reads exactly one message and keeps no reference to the buffer. A throw closes the link. */
  M read(ByteBuf in);
}
