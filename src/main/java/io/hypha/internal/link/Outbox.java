package io.hypha.internal.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.TooLongFrameException;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Frames} that a link has yet to write, in order. They wait as objects and are encoded
 * only when the socket has room, so a value queued for several slow peers is in memory once.
 */
final class Outbox<M> {
  private static final int BATCH_BYTES = 64 << 10;

  /** A frame's header and its place in the queue; it makes even weightless messages count. */
  private static final int OVERHEAD = 32;

  private static final int MOST_MEMO_BYTES = 4 << 20;

  /** With no message, {@code tag} is a signal; with one, it is the range. */
  private record Frame<M>(int tag, @Nullable M message, long weight) {}

  private final ArrayDeque<Frame<M>> frames = new ArrayDeque<>();
  private final MessageCodec<M> codec;
  private final ArrayDeque<Memo> memos = new ArrayDeque<>();
  private long weight;
  private long memoBytes;

  Outbox(MessageCodec<M> codec) {
    this.codec = codec;
  }

  void addMessage(int range, M message) {
    add(new Frame<>(range, message, (long) codec.weight(message) + OVERHEAD));
  }

  void addSignal(int signal) {
    add(new Frame<>(signal, null, OVERHEAD));
  }

  /** It goes ahead of the other frames, or is dropped if too many memos wait. */
  void addMemo(Memo memo) {
    if (memoBytes < MOST_MEMO_BYTES) {
      memos.add(memo);
      memoBytes += memo.bytes().length + OVERHEAD;
    }
  }

  private void add(Frame<M> frame) {
    frames.add(frame);
    weight += frame.weight();
  }

  long weight() {
    return weight;
  }

  boolean isEmpty() {
    return frames.isEmpty() && memos.isEmpty();
  }

  void clear() {
    frames.clear();
    memos.clear();
    weight = 0;
    memoBytes = 0;
  }

  /** Encodes the next frames, at least one, into a buffer that is sized for them by weight. */
  ByteBuf takeBatch(ByteBufAllocator allocator) {
    if (!memos.isEmpty()) {
      return takeMemo(allocator);
    }
    long size = Math.max(frames.element().weight(), Math.min(weight, BATCH_BYTES));
    ByteBuf out = allocator.ioBuffer((int) Math.min(size, Frames.MAX_LENGTH));
    try {
      do {
        Frame<M> frame = frames.remove();
        weight -= frame.weight();
        encode(frame, out);
      } while (!frames.isEmpty() && out.writerIndex() + frames.element().weight() <= size);
      return out;
    } catch (RuntimeException | Error e) {
      out.release();
      throw e;
    }
  }

  @SuppressWarnings("EnumOrdinal")
  private ByteBuf takeMemo(ByteBufAllocator allocator) {
    Memo memo = memos.remove();
    memoBytes -= memo.bytes().length + OVERHEAD;
    int length = Frames.RANGE_BYTES + 1 + memo.bytes().length;
    return allocator
        .ioBuffer(Frames.LENGTH_BYTES + length)
        .writeInt(length)
        .writeShort(Frames.MEMO)
        .writeByte(memo.topic().ordinal())
        .writeBytes(memo.bytes());
  }

  private void encode(Frame<M> frame, ByteBuf out) {
    M message = frame.message();
    if (message == null) {
      out.writeInt(frame.tag());
      return;
    }
    int start = out.writerIndex();
    codec.write(message, out.writeInt(0).writeShort(frame.tag()));
    int length = out.writerIndex() - start - Frames.LENGTH_BYTES;
    if (length > Frames.MAX_LENGTH) {
      throw new TooLongFrameException(
          "a message takes " + length + " bytes, and a link carries " + Frames.MAX_LENGTH);
    }
    out.setInt(start, length);
  }
}
