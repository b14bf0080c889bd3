package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The tag, the writer and the reader of each kind of {@link Message}. */
final class Kinds {
  private record Kind<M extends Message>(
      int tag, Class<M> type, BiConsumer<M, ByteBuf> writer, Function<ByteBuf, M> reader) {
    void write(Message message, ByteBuf out) {
      writer.accept(type.cast(message), out.writeByte(tag));
    }
  }

  private final Map<Class<?>, Kind<?>> byType = new HashMap<>();
  private final @Nullable Kind<?>[] byTag = new Kind<?>[256];

  <M extends Message> void define(
      int tag, Class<M> type, BiConsumer<M, ByteBuf> writer, Function<ByteBuf, M> reader) {
    Kind<M> kind = new Kind<>(tag, type, writer, reader);
    byType.put(type, kind);
    byTag[tag] = kind;
  }

  void write(Message message, ByteBuf out) {
    requireNonNull(byType.get(message.getClass())).write(message, out);
  }

  Message read(ByteBuf in) {
    int tag = in.readUnsignedByte();
    Kind<?> kind = byTag[tag];
    if (kind == null) {
      throw new IllegalArgumentException("unknown kind of message " + tag);
    }
    return kind.reader().apply(in);
  }
}
