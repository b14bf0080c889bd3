package io.hypha.internal.resp;

import io.hypha.internal.link.Address;
import io.hypha.internal.node.Node;
import io.hypha.internal.node.Settings;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;

/** Takes Redis clients on a node's event loops. */
public final class RespServer implements AutoCloseable {
  private static final int BACKLOG = 1_024;
  private static final Duration CLOSING_MARGIN = Duration.ofSeconds(1);

  private final Channel listener;
  private final Clients clients;
  private final Duration patience;

  private RespServer(Channel listener, Clients clients, Duration patience) {
    this.listener = listener;
    this.clients = clients;
    this.patience = patience;
  }

  /**
   * Listens on the host and the Redis port of the node's settings.
   *
   * @throws UncheckedIOException if the port cannot be had
   */
  public static RespServer start(Node node) {
    return start(node, new Holdings(Runtime.getRuntime().maxMemory()));
  }

  static RespServer start(Node node, Holdings holdings) {
    Settings settings = node.settings();
    int port =
        settings
            .respPort()
            .orElseThrow(
                () -> new IllegalArgumentException("the node's settings name no resp-port"));
    Clients clients = new Clients(holdings);
    ChannelFuture bound =
        new ServerBootstrap()
            .group(node.loops().group())
            .channel(node.loops().serverChannelType())
            .option(ChannelOption.SO_BACKLOG, BACKLOG)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.SO_KEEPALIVE, true)
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, Outbox.OWN_ROOM)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel.pipeline().addLast(new Connection(channel, node, clients));
                  }
                })
            .bind(settings.host(), port)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      Throwable cause = bound.cause();
      throw new UncheckedIOException(
          "cannot listen for Redis clients on %s (%s); free the port or choose another resp-port"
              .formatted(new Address(settings.host(), port), cause.getMessage()),
          new IOException(cause));
    }
    return new RespServer(bound.channel(), clients, settings.requestTimeout().plus(CLOSING_MARGIN));
  }

  public int port() {
    return ((InetSocketAddress) listener.localAddress()).getPort();
  }

  /**
   * Stops accepting, answers the requests that have started, and closes every connection. It blocks
   * for at most a little over the request timeout, so it must not run on an event loop.
   */
  @Override
  public void close() {
    if (listener.isOpen()) {
      listener.close().awaitUninterruptibly();
      clients.closeAll(patience);
    }
  }
}
