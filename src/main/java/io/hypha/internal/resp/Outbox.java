package io.hypha.internal.resp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.WriteBufferWaterMark;
import org.jspecify.annotations.Nullable;

/**
 * A connection's output: gathers replies into a few buffers, and bounds what waits for the client.
 *
 * <p>Many clients write a whole pipeline before they read any of it, and would hang if the server
 * stopped reading too soon. So beyond a little room of its own, a connection may borrow from a pool
 * that all of them share.
 */
final class Outbox {
  static final WriteBufferWaterMark OWN_ROOM = new WriteBufferWaterMark(64 << 10, 128 << 10);

  private static final long MAX_BORROWED = 64 << 20;
  private static final int MIN_BUFFER = 128;
  private static final int MAX_BUFFER = 64 << 10;

  private final Channel channel;
  private final Holdings holdings;
  private long borrowed;
  private @Nullable ByteBuf buffer;
  private int lastSize;
  private boolean unflushed;

  Outbox(Channel channel, Holdings holdings) {
    this.channel = channel;
    this.holdings = holdings;
  }

  /** Whether another reply may be printed. If not, the channel says when it is writable again. */
  boolean hasRoom() {
    borrow(channel.isWritable() || !channel.isActive() ? 0 : channel.bytesBeforeWritable());
    return borrowed == 0 || (borrowed < MAX_BORROWED && holdings.hasOutputRoom());
  }

  /** The buffer to append a few bytes to. */
  ByteBuf buffer() {
    if (buffer != null && buffer.writerIndex() > MAX_BUFFER - MIN_BUFFER) {
      handOver();
    }
    if (buffer == null) {
      buffer = channel.alloc().ioBuffer(Math.max(MIN_BUFFER, lastSize));
    }
    return buffer;
  }

  /** Appends any number of bytes, with no copy but the one into the socket's buffers. */
  void write(byte[] bytes, int from, int to) {
    int at = from;
    while (at < to) {
      ByteBuf target = buffer();
      int length = Math.min(to - at, MAX_BUFFER - target.writerIndex());
      target.writeBytes(bytes, at, length);
      at += length;
    }
  }

  void flush() {
    handOver();
    if (unflushed) {
      unflushed = false;
      channel.flush();
    }
  }

  /** Runs an action once the socket has taken everything, or has failed. */
  void whenSent(Runnable action) {
    handOver();
    var unused = channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> action.run());
  }

  void release() {
    borrow(0);
    if (buffer != null) {
      buffer.release();
      buffer = null;
    }
  }

  private void handOver() {
    ByteBuf full = buffer;
    if (full != null) {
      buffer = null;
      lastSize = full.writerIndex();
      unflushed = true;
      // Waiting output is counted by its length, so it must not hold on to much more than that.
      if (!channel.isWritable() && full.capacity() > 2 * Math.max(MIN_BUFFER, lastSize)) {
        ByteBuf snug = channel.alloc().ioBuffer(lastSize).writeBytes(full);
        full.release();
        full = snug;
      }
      var unused = channel.write(full, channel.voidPromise());
    }
  }

  private void borrow(long bytes) {
    if (bytes != borrowed) {
      holdings.addOutput(bytes - borrowed);
      borrowed = bytes;
    }
  }
}
