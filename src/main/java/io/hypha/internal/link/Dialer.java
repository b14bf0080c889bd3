package io.hypha.internal.link;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.group.ChannelGroup;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/** Opens connections to link ports, without ever making an event loop wait for a name server. */
@SuppressWarnings("FutureReturnValueIgnored") // Every outcome is passed on to the returned future.
final class Dialer implements AutoCloseable {
  private final Class<? extends Channel> channelType;
  private final ChannelGroup channels;

  // One look-up at a time for each name bounds the threads, and a slow name delays no other.
  private final Map<String, CompletableFuture<List<InetAddress>>> lookUps =
      new ConcurrentHashMap<>();
  private final ExecutorService resolver =
      Executors.newCachedThreadPool(new DefaultThreadFactory("hypha-resolver", true));

  Dialer(Class<? extends Channel> channelType, ChannelGroup channels) {
    this.channelType = channelType;
    this.channels = channels;
  }

  /** Call on the loop. The result completes there, unless the loop has shut down. */
  CompletableFuture<Channel> connect(EventLoop loop, Address clusterAddress, Duration timeout) {
    Address target = clusterAddress.linkAddress();
    return resolve(target.host())
        .whenCompleteAsync((ips, failure) -> {}, loop) // Back to the loop, with a failure too.
        .thenCompose(
            ips -> connect(loop, new InetSocketAddress(ips.get(0), target.port()), timeout));
  }

  private CompletableFuture<Channel> connect(
      EventLoop loop, InetSocketAddress target, Duration timeout) {
    ChannelFuture attempt =
        new Bootstrap()
            .group(loop)
            .channel(channelType)
            .option(ChannelOption.TCP_NODELAY, true)
            .option(
                ChannelOption.CONNECT_TIMEOUT_MILLIS,
                (int) Math.min(timeout.toMillis(), Integer.MAX_VALUE))
            .handler(new ChannelInboundHandlerAdapter())
            .connect(target);
    CompletableFuture<Channel> result = new CompletableFuture<>();
    attempt.addListener(
        done -> {
          if (done.isSuccess()) {
            result.complete(attempt.channel());
          } else {
            result.completeExceptionally(done.cause());
          }
        });
    if (attempt.channel().isRegistered()) {
      channels.add(attempt.channel());
    }
    return result;
  }

  /** Never empty. A node binds the first address of its name, so that is the one to dial. */
  CompletableFuture<List<InetAddress>> resolve(String host) {
    InetAddress literal = NetUtil.createInetAddressFromIpAddressString(host);
    if (literal != null) {
      return CompletableFuture.completedFuture(List.of(literal));
    }
    try {
      CompletableFuture<List<InetAddress>> lookUp = lookUps.computeIfAbsent(host, this::lookUp);
      lookUp.whenComplete((ips, failure) -> lookUps.remove(host, lookUp));
      return lookUp;
    } catch (RejectedExecutionException closed) {
      return CompletableFuture.failedFuture(closed);
    }
  }

  private CompletableFuture<List<InetAddress>> lookUp(String host) {
    CompletableFuture<List<InetAddress>> result = new CompletableFuture<>();
    resolver.execute(
        () -> {
          try {
            result.complete(List.of(InetAddress.getAllByName(host)));
          } catch (UnknownHostException e) {
            result.completeExceptionally(e);
          }
        });
    return result;
  }

  @Override
  public void close() {
    resolver.shutdownNow();
  }
}
