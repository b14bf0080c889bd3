package io.hypha.internal.link;

import io.hypha.internal.link.Handshake.Call;
import io.hypha.internal.link.Handshake.Greeting;
import io.hypha.internal.link.Handshake.GreetingRequest;
import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.RelayRequest;
import io.hypha.internal.ring.NodeId;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.group.ChannelGroup;
import io.netty.util.concurrent.Future;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Meets each caller on the link port: greets it, hands it to a switchboard, or turns it away. */
@SuppressWarnings("FutureReturnValueIgnored") // Every path ends in a link or in a close.
final class Reception<M> extends ChannelInitializer<Channel> {
  private static final Logger log = LoggerFactory.getLogger(Reception.class);

  private final List<Switchboard<M>> switchboards;
  private final ChannelGroup channels;
  private final Supplier<byte[]> greeting;
  private final Duration timeout;
  private final Warnings warnings;
  private final Callers callers = new Callers();
  private volatile @Nullable Identity self;

  Reception(
      List<Switchboard<M>> switchboards,
      ChannelGroup channels,
      Supplier<byte[]> greeting,
      Switchboard.Shared<M> shared) {
    this.switchboards = switchboards;
    this.channels = channels;
    this.greeting = greeting;
    this.timeout = shared.timeout();
    this.warnings = shared.warnings();
  }

  synchronized void open(Identity identity) {
    if (self != null) {
      throw new IllegalStateException("this node has already joined a cluster");
    }
    self = identity;
  }

  Set<Address> callers(NodeId wanted) {
    return callers.of(wanted, System.nanoTime());
  }

  @Override
  protected void initChannel(Channel channel) {
    channels.add(channel);
    HandshakeReader.read(channel, Handshake.MAX_REQUEST_BYTES, timeout)
        .whenComplete(
            (handshake, failure) -> {
              if (handshake instanceof Call call) {
                admit(channel, call);
              } else if (handshake instanceof GreetingRequest) {
                greet(channel);
              } else if (failure instanceof Handshake.VersionException) {
                refuse(channel, Reason.OTHER_VERSION, String.valueOf(failure.getMessage()));
              } else {
                log.debug("Dropped a connection from {}", channel.remoteAddress(), failure);
                channel.close();
              }
            });
  }

  private void greet(Channel channel) {
    // Ends the connection even if the caller never reads.
    Future<?> deadline =
        channel
            .eventLoop()
            .schedule(() -> channel.close(), timeout.toNanos(), TimeUnit.NANOSECONDS);
    channel.closeFuture().addListener(closed -> deadline.cancel(false));
    try {
      channel
          .writeAndFlush(new Greeting(greeting.get()).encode())
          .addListener(ChannelFutureListener.CLOSE);
    } catch (RuntimeException e) {
      warnings.warn("Cannot produce this node's greeting: " + e);
      channel.close();
    }
  }

  private void admit(Channel channel, Call call) {
    Hello hello = call.hello();
    Identity identity = self;
    Identity peer = hello.from();
    if (call instanceof RelayRequest) {
      if (identity != null && peer.clusterId() == identity.clusterId()) {
        handOver(channel, call);
      } else {
        Switchboard.refuse(channel, Reason.NO_RELAY);
      }
    } else if (identity == null) {
      callers.note(peer.address(), hello.to(), System.nanoTime());
      Switchboard.refuse(channel, Reason.NOT_SERVING);
    } else if (peer.clusterId() != identity.clusterId()) {
      refuse(
          channel,
          Reason.OTHER_CLUSTER,
          hello.to().equals(identity.id())
              ? "%s belongs to another cluster, which counts on this node; to return there, restart this node with the seed %s"
                  .formatted(peer.id(), peer.address())
              : peer.id() + " belongs to another cluster; check the seeds and ports of both");
    } else if (!hello.to().equals(identity.id()) || peer.id().equals(identity.id())) {
      refuse(
          channel,
          Reason.OTHER_NODE,
          "%s is looking for %s, and this node is %s; check the ids and advertised addresses"
              .formatted(peer.id(), hello.to(), identity.id()));
    } else {
      handOver(channel, call);
    }
  }

  /** Only the hello tells which loop a connection belongs on, so most have to move. */
  private void handOver(Channel channel, Call call) {
    Switchboard<M> switchboard = switchboards.get(call.hello().lane() % switchboards.size());
    if (switchboard.loop().inEventLoop()) {
      switchboard.accept(channel, call);
      return;
    }
    ChannelFutureListener arrived =
        registered -> {
          if (registered.isSuccess()) {
            switchboard.accept(channel, call);
          }
        };
    channel
        .deregister()
        .addListener(left -> switchboard.loop().register(channel).addListener(arrived));
  }

  private void refuse(Channel channel, Reason reason, String explanation) {
    // Without the port, which is new on every attempt and would defeat the rate limit.
    String host =
        channel.remoteAddress() instanceof InetSocketAddress remote ? remote.getHostString() : "?";
    warnings.warn("Refused a peer at " + host + ": " + explanation);
    Switchboard.refuse(channel, reason);
  }
}
