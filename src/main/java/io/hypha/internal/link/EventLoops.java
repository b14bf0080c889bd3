package io.hypha.internal.link;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The threads of the data plane. Each range lives on one loop for good, so nothing in it is locked.
 *
 * <p>The count is a power of two. Two nodes with different counts then open as many links as the
 * larger has loops, and every message still arrives on the loop of its range.
 */
public final class EventLoops implements AutoCloseable {
  private static final boolean NATIVE = Epoll.isAvailable();

  private final EventLoopGroup group;
  private final List<EventLoop> loops = new ArrayList<>();

  public EventLoops(int count) {
    if (Integer.bitCount(count) != 1) {
      throw new IllegalArgumentException("the number of event loops must be a power of two");
    }
    group =
        new MultiThreadIoEventLoopGroup(
            count,
            new DefaultThreadFactory("hypha-loop"),
            NATIVE ? HalfCloseSafeEpoll.factory() : NioIoHandler.newFactory());
    group.forEach(loop -> loops.add((EventLoop) loop));
  }

  public int count() {
    return loops.size();
  }

  /** The loop of the range, or of the link, with this index. */
  public EventLoop loop(int index) {
    return loops.get(index & (loops.size() - 1));
  }

  public EventLoopGroup group() {
    return group;
  }

  public Class<? extends ServerChannel> serverChannelType() {
    return NATIVE ? EpollServerSocketChannel.class : NioServerSocketChannel.class;
  }

  public Class<? extends Channel> channelType() {
    return NATIVE ? EpollSocketChannel.class : NioSocketChannel.class;
  }

  /** Closes every channel, and waits for the loops to end. */
  @Override
  public void close() {
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
