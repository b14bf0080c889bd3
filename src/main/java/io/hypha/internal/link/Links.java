package io.hypha.internal.link;

import io.hypha.internal.link.Handshake.Greeting;
import io.hypha.internal.link.Handshake.GreetingRequest;
import io.hypha.internal.ring.NodeId;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.group.ChannelGroup;
import io.netty.channel.group.DefaultChannelGroup;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * A node's link port, and its links to every peer. Safe on any thread.
 *
 * <p>Two nodes keep as many connections, or lanes, as the larger has event loops. Range {@code r}
 * travels on lane {@code r % lanes}, which both ends keep on the loop of that range, so a message
 * never changes thread. Each lane is one {@link Link}: ordered, and lossless until it is down. It
 * goes down as soon as its connection closes, or after the timeout if the peer falls silent.
 *
 * <p>A lane that cannot be had directly runs through a third node, and moves back without going
 * down. A listener sees no difference.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes are passed on to the returned stages.
public final class Links<M> implements Peering, AutoCloseable {
  private static final Duration GREETING_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

  private final EventLoops loops;
  private final ChannelGroup channels;
  private final Dialer dialer;
  private final List<Switchboard<M>> switchboards;
  private final Reception<M> reception;
  private final Paths paths = new Paths();
  private final Map<Topic, Consumer<byte[]>> memoReaders = new ConcurrentHashMap<>();
  private volatile Map<NodeId, Address> directory = Map.of();

  private Links(
      EventLoops loops,
      Duration timeout,
      MessageCodec<M> codec,
      LinkListener<M> listener,
      Supplier<byte[]> greeting) {
    this.loops = loops;
    channels = new DefaultChannelGroup(loops.loop(0), /* stayClosed= */ true);
    dialer = new Dialer(loops.channelType(), channels);
    var shared =
        new Switchboard.Shared<>(
            timeout, codec, listener, this::read, dialer, paths, new Warnings());
    switchboards =
        IntStream.range(0, loops.count())
            .mapToObj(index -> new Switchboard<>(loops.loop(index), index, shared))
            .toList();
    reception = new Reception<>(switchboards, channels, greeting, shared);
  }

  /**
   * Listens on the link port that goes with a cluster address. Blocks, so not on an event loop.
   *
   * @param timeout the silence after which a link is closed; idle links are pinged every 250 ms
   * @param greeting called on an event loop for each caller that asks; up to 8 MiB
   * @throws UncheckedIOException if the port cannot be had
   */
  public static <M> Links<M> bind(
      EventLoops loops,
      Address clusterAddress,
      Duration timeout,
      MessageCodec<M> codec,
      LinkListener<M> listener,
      Supplier<byte[]> greeting) {
    Links<M> links = new Links<>(loops, timeout, codec, listener, greeting);
    links.listen(clusterAddress.linkAddress());
    return links;
  }

  private void listen(Address address) {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loops.group())
            .channel(loops.serverChannelType())
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childHandler(reception)
            .bind(new InetSocketAddress(address.host(), address.port()))
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new UncheckedIOException(
          "cannot listen for peers on %s, the cluster port plus %d (%s); free it or choose another cluster port"
              .formatted(address, Address.LINK_PORT_OFFSET, bound.cause().getMessage()),
          bound.cause() instanceof IOException cause ? cause : new IOException(bound.cause()));
    }
    channels.add(bound.channel());
  }

  /**
   * Starts to accept and to dial links. Until this is called, once, only greetings are served.
   *
   * @param advertised the cluster address at which peers reach this node
   */
  public void join(long clusterId, NodeId self, long incarnation, Address advertised) {
    Identity identity = new Identity(clusterId, self, incarnation, loops.count(), advertised);
    reception.open(identity);
    onEachLoop(switchboard -> switchboard.start(identity));
  }

  /**
   * Replaces the directory of peers to dial; this node may be in it. A peer of the same cluster is
   * accepted whether or not it is listed, and dropping one from the list does not close its links.
   */
  public void connectTo(Map<NodeId, Address> clusterAddresses) {
    Map<NodeId, Address> peers = Map.copyOf(clusterAddresses);
    directory = peers;
    paths.expect(peers.keySet());
    onEachLoop(switchboard -> switchboard.connectTo(peers));
  }

  @Override
  public Path pathTo(Address clusterAddress) {
    return linkedAt(clusterAddress).map(paths::to).orElse(Path.NONE);
  }

  @Override
  public void send(Address clusterAddress, Topic topic, byte[] memo) {
    linkedAt(clusterAddress)
        .ifPresent(
            peer -> post(switchboards.get(0), first -> first.send(peer, new Memo(topic, memo))));
  }

  @Override
  public void listen(Topic topic, Consumer<byte[]> reader) {
    memoReaders.put(topic, reader);
  }

  private void read(Memo memo) {
    memoReaders.getOrDefault(memo.topic(), unheard -> {}).accept(memo.bytes());
  }

  /** An absent host may be listed at the same address as a node that has taken it. */
  private Optional<NodeId> linkedAt(Address clusterAddress) {
    return directory.entrySet().stream()
        .filter(peer -> peer.getValue().equals(clusterAddress))
        .map(Map.Entry::getKey)
        .filter(peer -> paths.to(peer) != Path.NONE)
        .findAny();
  }

  /**
   * Stops making links, and winds down those that there are; see {@link Link#isLeaving}. All that a
   * peer sends before its {@code down} arrives here. All that this node sends arrives there, up to
   * the end of the turn in which it learns that the peer has heard. Completes, on an event loop,
   * when every link is down, and after the timeout at the latest.
   */
  public CompletionStage<Void> farewell() {
    return CompletableFuture.allOf(
        switchboards.stream()
            .map(switchboard -> onLoop(switchboard.loop(), switchboard::farewell))
            .toArray(CompletableFuture<?>[]::new));
  }

  @Override
  public void bar(Set<RunId> runs) {
    Set<RunId> barred = Set.copyOf(runs);
    onEachLoop(switchboard -> switchboard.bar(barred));
  }

  @Override
  public Set<Address> callers(NodeId wanted) {
    return reception.callers(wanted);
  }

  @Override
  public CompletionStage<List<Address>> resolve(Address name) {
    if (NetUtil.isValidIpV4Address(name.host()) || NetUtil.isValidIpV6Address(name.host())) {
      return CompletableFuture.completedFuture(List.of(name));
    }
    return inTime(
        "the name server",
        loop -> dialer.resolve(name.host()).thenApply(ips -> ofOneFamily(ips, name.port())));
  }

  /** A name such as localhost has an address in each family, and a node binds only the first. */
  static List<Address> ofOneFamily(List<InetAddress> ips, int port) {
    return ips.stream()
        .filter(ips.get(0).getClass()::isInstance)
        .map(ip -> new Address(ip.getHostAddress(), port))
        .toList();
  }

  @Override
  public CompletionStage<byte[]> fetch(Address clusterAddress) {
    return inTime(
        clusterAddress.linkAddress().toString(),
        loop ->
            dialer
                .connect(loop, clusterAddress, GREETING_TIMEOUT)
                .thenCompose(Links::askForGreeting));
  }

  /** Puts a question on some loop, and fails it if the one that is asked takes too long. */
  private <T> CompletableFuture<T> inTime(
      String asked, Function<EventLoop, CompletableFuture<T>> question) {
    EventLoop loop = loops.group().next();
    return onLoop(
        loop,
        () -> {
          CompletableFuture<T> answer = question.apply(loop);
          Runnable giveUp =
              () ->
                  answer.completeExceptionally(
                      new SocketTimeoutException(asked + " did not answer"));
          Future<?> deadline =
              loop.schedule(giveUp, GREETING_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS);
          return answer.whenComplete((value, failure) -> deadline.cancel(false));
        });
  }

  private static CompletableFuture<byte[]> askForGreeting(Channel channel) {
    CompletableFuture<Handshake> answer =
        HandshakeReader.read(channel, Handshake.MAX_GREETING_BYTES, GREETING_TIMEOUT);
    channel.writeAndFlush(new GreetingRequest().encode());
    return answer
        .whenComplete((handshake, failure) -> channel.close())
        .thenCompose(
            handshake ->
                handshake instanceof Greeting greeting
                    ? CompletableFuture.completedFuture(greeting.bytes())
                    : CompletableFuture.failedFuture(new ProtocolException("it gave no greeting")));
  }

  /**
   * Drops every connection at once. Unless it is called on an event loop, it returns when the port
   * is free and the listener has heard of every link's end.
   */
  @Override
  public void close() {
    dialer.close();
    if (loops.group().isShuttingDown()) {
      return;
    }
    onEachLoop(Switchboard::close);
    Future<?> closed = channels.close();
    if (switchboards.stream().noneMatch(switchboard -> switchboard.loop().inEventLoop())) {
      closed.awaitUninterruptibly(CLOSE_TIMEOUT.toMillis());
    }
  }

  private void onEachLoop(Consumer<Switchboard<M>> action) {
    switchboards.forEach(switchboard -> post(switchboard, action));
  }

  private void post(Switchboard<M> switchboard, Consumer<Switchboard<M>> action) {
    try {
      switchboard.loop().execute(() -> action.accept(switchboard));
    } catch (RejectedExecutionException e) {
      // The loop has shut down, and closed its links as it did.
    }
  }

  private static <T> CompletableFuture<T> onLoop(
      EventLoop loop, Supplier<CompletableFuture<T>> action) {
    try {
      return CompletableFuture.supplyAsync(action, loop).thenCompose(Function.identity());
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(e);
    }
  }
}
