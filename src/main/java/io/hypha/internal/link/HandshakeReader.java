package io.hypha.internal.link;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.util.concurrent.Future;
import java.io.EOFException;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Guards a new connection until it has shown a handshake and a link has taken its place. */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing is left to do if a close fails.
final class HandshakeReader extends ByteToMessageDecoder {
  private final CompletableFuture<Handshake> result = new CompletableFuture<>();
  private final int maxBodyBytes;

  private HandshakeReader(int maxBodyBytes) {
    this.maxBodyBytes = maxBodyBytes;
  }

  /**
   * Call on the channel's loop. The result completes there too, before any later byte is looked at.
   * The caller closes the channel if it fails.
   */
  static CompletableFuture<Handshake> read(Channel channel, int maxBodyBytes, Duration timeout) {
    HandshakeReader reader = new HandshakeReader(maxBodyBytes);
    channel.pipeline().addLast(reader);
    Runnable giveUp =
        () ->
            reader.result.completeExceptionally(
                new SocketTimeoutException("it was silent for " + timeout.toMillis() + " ms"));
    Future<?> timer = channel.eventLoop().schedule(giveUp, timeout.toNanos(), TimeUnit.NANOSECONDS);
    reader.result.whenComplete((handshake, failure) -> timer.cancel(false));
    return reader.result;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (result.isDone()) {
      // Nobody may speak out of turn.
      in.skipBytes(in.readableBytes());
      context.close();
      return;
    }
    try {
      Handshake handshake = Handshake.decode(in, maxBodyBytes);
      if (handshake != null) {
        result.complete(handshake);
      }
    } catch (ProtocolException | RuntimeException e) {
      in.skipBytes(in.readableBytes());
      result.completeExceptionally(e);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    super.channelInactive(context);
    result.completeExceptionally(new EOFException("it closed the connection"));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    result.completeExceptionally(cause);
    context.close();
  }
}
