package io.hypha.internal.link;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.WriteBufferWaterMark;

/**
 * Passes bytes between two connections of one loop, unread. It stops reading one while the other is
 * full, so the sender feels the receiver's pace as it would on a direct link.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write comes back as exceptionCaught.
final class Splice {
  private static final WriteBufferWaterMark BUFFERED =
      new WriteBufferWaterMark(64 << 10, 256 << 10);

  private final Channel caller;
  private final Channel callee;
  private long quietNanos;

  /** The caller's connection comes from its handshake, and the callee's is new. */
  Splice(Channel caller, Channel callee) {
    this.caller = caller;
    this.callee = callee;
    caller.config().setWriteBufferWaterMark(BUFFERED);
    callee.config().setWriteBufferWaterMark(BUFFERED);
    callee.pipeline().addLast(new Forwarder(caller));
    caller.pipeline().replace(HandshakeReader.class, "splice", new Forwarder(callee));
  }

  /** Both ends ping, so a splice that carries nothing has lost them. */
  void tick(long elapsedNanos, long patienceNanos) {
    quietNanos += elapsedNanos;
    if (quietNanos > patienceNanos) {
      caller.close();
      callee.close();
    }
  }

  boolean isClosed() {
    return !caller.isOpen() && !callee.isOpen();
  }

  private final class Forwarder extends ChannelInboundHandlerAdapter {
    private final Channel other;

    Forwarder(Channel other) {
      this.other = other;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
      quietNanos = 0;
      other.write(bytes, other.voidPromise());
      if (!other.isWritable()) {
        context.channel().config().setAutoRead(false);
      }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
      other.flush();
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
      if (context.channel().isWritable()) {
        other.config().setAutoRead(true);
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      other.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      context.close();
    }
  }
}
