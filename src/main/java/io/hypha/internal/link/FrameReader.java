package io.hypha.internal.link;

import static io.hypha.internal.link.Frames.LENGTH_BYTES;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.CorruptedFrameException;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a link's bytes into {@link Frames}. A frame that arrives whole is decoded where it lies.
 * Only one that spans reads is copied, into a buffer that grows with what has really arrived.
 */
final class FrameReader<M> {
  interface Receiver<M> {
    void message(int range, M message);

    void memo(Memo memo);

    void signal(int signal);
  }

  private final ByteBufAllocator allocator;
  private final MessageCodec<M> codec;
  private final Receiver<M> receiver;
  private @Nullable ByteBuf partial;

  FrameReader(ByteBufAllocator allocator, MessageCodec<M> codec, Receiver<M> receiver) {
    this.allocator = allocator;
    this.codec = codec;
    this.receiver = receiver;
  }

  /** Consumes all of the buffer. After a throw the stream is lost. */
  void read(ByteBuf in) {
    if (partial != null) {
      if (!fill(partial, in)) {
        return;
      }
      deliver(partial, partial.readableBytes());
      release();
    }
    while (in.isReadable()) {
      int size = frameSize(in);
      if (in.readableBytes() < size) {
        partial = allocator.ioBuffer(Math.min(size, 2 * in.readableBytes())).writeBytes(in);
        return;
      }
      deliver(in, size);
    }
  }

  void release() {
    if (partial != null) {
      partial.release();
      partial = null;
    }
  }

  /** Moves bytes into the frame, and says whether that made it whole. */
  private static boolean fill(ByteBuf frame, ByteBuf in) {
    for (int size = frameSize(frame); frame.readableBytes() < size; size = frameSize(frame)) {
      int count = Math.min(size - frame.readableBytes(), in.readableBytes());
      if (count == 0) {
        return false;
      }
      if (frame.writableBytes() < count) {
        // Netty would grow a large buffer in fixed steps, which copies it over and over.
        frame.capacity((int) Math.min(size, 2L * (frame.readableBytes() + count)));
      }
      frame.writeBytes(in, count);
    }
    return true;
  }

  /** The size of the next frame, as far as the bytes at hand tell. */
  private static int frameSize(ByteBuf in) {
    if (in.readableBytes() < LENGTH_BYTES) {
      return LENGTH_BYTES;
    }
    int length = in.getInt(in.readerIndex());
    if (length < 0) {
      return LENGTH_BYTES;
    }
    if (length < Frames.RANGE_BYTES || length > Frames.MAX_LENGTH) {
      throw new CorruptedFrameException("a frame declares " + length + " bytes");
    }
    return LENGTH_BYTES + length;
  }

  private static Memo readMemo(ByteBuf body) {
    Memos.Topic[] topics = Memos.Topic.values();
    int topic = body.isReadable() ? body.readUnsignedByte() : topics.length;
    if (topic >= topics.length) {
      throw new CorruptedFrameException("a memo has no known topic");
    }
    return new Memo(topics[topic], ByteBufUtil.getBytes(body));
  }

  private void deliver(ByteBuf in, int size) {
    int frameEnd = in.readerIndex() + size;
    int length = in.readInt();
    if (length < 0) {
      receiver.signal(length);
      return;
    }
    int range = in.readUnsignedShort();
    if (range == Frames.MEMO) {
      receiver.memo(readMemo(in.readSlice(frameEnd - in.readerIndex())));
      return;
    }
    // Fences the codec in as a slice would, without an object for each message.
    int bufferEnd = in.writerIndex();
    M message = codec.read(in.writerIndex(frameEnd));
    if (in.isReadable()) {
      throw new CorruptedFrameException("a message left " + in.readableBytes() + " bytes unread");
    }
    in.writerIndex(bufferEnd);
    receiver.message(range, message);
  }
}
