package io.hypha.internal.link;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** Reads and writes the fields that every binary format on a link is made of. */
public final class Wire {
  private Wire() {}

  public static void writeBytes(ByteBuf out, byte[] bytes) {
    out.writeInt(bytes.length).writeBytes(bytes);
  }

  public static byte[] readBytes(ByteBuf in) {
    byte[] bytes = new byte[readCount(in)];
    in.readBytes(bytes);
    return bytes;
  }

  public static void writeString(ByteBuf out, String text) {
    writeBytes(out, text.getBytes(UTF_8));
  }

  public static String readString(ByteBuf in) {
    return new String(readBytes(in), UTF_8);
  }

  public static <T> void writeList(ByteBuf out, List<T> items, BiConsumer<ByteBuf, T> writer) {
    out.writeInt(items.size());
    for (int i = 0; i < items.size(); i++) {
      writer.accept(out, items.get(i));
    }
  }

  public static <T> List<T> readList(ByteBuf in, Function<ByteBuf, T> reader) {
    int count = readCount(in);
    if (count == 1) {
      return List.of(reader.apply(in));
    }
    List<T> items = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      items.add(reader.apply(in));
    }
    return items;
  }

  /** Checked before anything is allocated: each counted item takes at least a byte. */
  private static int readCount(ByteBuf in) {
    int count = in.readInt();
    if (count < 0 || count > in.readableBytes()) {
      throw new IllegalArgumentException(
          "a field declares " + count + " items, and " + in.readableBytes() + " bytes are left");
    }
    return count;
  }
}
