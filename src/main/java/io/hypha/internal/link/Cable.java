package io.hypha.internal.link;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * The connection under a link. It can be exchanged for another with no byte lost or reordered, so a
 * link leaves its relay without going down. Confined to the link's loop.
 *
 * <pre>
 * dialer                                        peer
 *   Shortcut, on the new connection  -------->  holds it ready
 *   holds it ready  <------------------ Welcome
 *   MOVED on the old; writes the new  ------->  reads the new
 *   reads the new; closes the old  <----------  MOVED on the old; writes the new
 * </pre>
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write comes back as exceptionCaught.
final class Cable {
  /** The link. */
  interface User {
    void read(ByteBuf bytes);

    void writable();

    void failed(Throwable cause);

    void ended();

    /** No read is under way, and none follows. */
    void unplugged();
  }

  private static final WriteBufferWaterMark ENCODED_BYTES =
      new WriteBufferWaterMark(256 << 10, 1 << 20);

  private final User user;
  private final Channel first;
  private Channel in;
  private Channel out;
  private @Nullable Channel next;

  /** What has overtaken MOVED. Reading stops at the first, so the socket's buffer bounds it. */
  private final ArrayDeque<ByteBuf> early = new ArrayDeque<>();

  Cable(Channel channel, User user) {
    this.user = user;
    first = channel;
    in = channel;
    out = channel;
  }

  /** Takes the first connection over from its handshake. */
  void plugIn() {
    adopt(first);
  }

  /** Where to write. Each write must be of whole frames. */
  Channel out() {
    return out;
  }

  /** Whether this end has committed itself to a second connection. */
  boolean hasMoved() {
    return !out.equals(first);
  }

  /** Holds a connection ready, in place of any that its dialer has given up. */
  void prepare(Channel channel) {
    dropNext();
    next = channel;
    adopt(channel);
  }

  /** Writes to the prepared connection from now on. */
  void moveOutput() {
    if (next != null && !hasMoved()) {
      out.writeAndFlush(out.alloc().ioBuffer(Frames.LENGTH_BYTES).writeInt(Frames.MOVED));
      out = next;
      user.writable();
    }
  }

  /** Call it on reading MOVED. */
  void moveInput() {
    Channel prepared = next;
    if (prepared == null) {
      throw new CorruptedFrameException("the peer moved to a connection that is not there");
    }
    if (hasMoved()) {
      first.close();
    }
    moveOutput();
    in = prepared;
    next = null;
    prepared.config().setAutoRead(true);
  }

  void close() {
    dropNext();
    first.close();
    out.close();
  }

  private void dropNext() {
    Channel dropped = next;
    next = null;
    for (ByteBuf bytes = early.poll(); bytes != null; bytes = early.poll()) {
      bytes.release();
    }
    if (dropped != null) {
      dropped.close();
    }
  }

  private void adopt(Channel channel) {
    channel.config().setWriteBufferWaterMark(ENCODED_BYTES);
    channel.pipeline().replace(HandshakeReader.class, "link", new Plug(channel));
  }

  private void deliver(ByteBuf bytes) {
    try {
      user.read(bytes);
    } finally {
      bytes.release();
    }
  }

  private final class Plug extends ChannelInboundHandlerAdapter {
    private final Channel channel;

    Plug(Channel channel) {
      this.channel = channel;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      ByteBuf bytes = (ByteBuf) message;
      if (channel.equals(in)) {
        try {
          deliver(bytes);
          while (next == null && !early.isEmpty()) {
            deliver(early.remove());
          }
        } catch (RuntimeException | OutOfMemoryError e) {
          // Not left to exceptionCaught, since the read may have made this connection the old one.
          user.failed(e);
        }
      } else if (channel.equals(next)) {
        early.add(bytes);
        channel.config().setAutoRead(false);
      } else {
        bytes.release();
      }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
      if (channel.equals(out) && channel.isWritable()) {
        user.writable();
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      if (isInUse()) {
        user.ended();
      } else if (channel.equals(next)) {
        dropNext();
      }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      if (isInUse()) {
        user.failed(cause);
      } else {
        channel.close();
      }
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
      if (channel.equals(in)) {
        user.unplugged();
      }
    }

    private boolean isInUse() {
      return channel.equals(in) || channel.equals(out);
    }
  }
}
