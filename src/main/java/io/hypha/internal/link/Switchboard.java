package io.hypha.internal.link;

import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.Refusal;
import io.hypha.internal.link.Handshake.Welcome;
import io.hypha.internal.ring.NodeId;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import java.net.ProtocolException;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/**
 * Keeps one link on each lane of one event loop, and is confined to that loop. All the lanes that
 * could ever carry a range are on the range's loop, so switchboards need not agree on anything.
 *
 * <p>Either end may dial. If both hellos are under way at once, the lower id refuses the other's.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes its channel.
final class Switchboard<M> {
  private static final long TICK_NANOS = Duration.ofMillis(50).toNanos();
  private static final long REDIAL_NANOS = Duration.ofMillis(100).toNanos();

  /** What the switchboards of a node have in common. */
  record Shared<M>(
      Duration timeout,
      MessageCodec<M> codec,
      LinkListener<M> listener,
      Dialer dialer,
      Warnings warnings) {}

  private record SlotId(NodeId peer, int lane) {}

  private static final class Slot<M> {
    @Nullable SocketLink<M> link;
    boolean dialing;
    boolean helloSent;
    long dialAt;
  }

  private final EventLoop loop;
  private final int loopIndex;
  private final Shared<M> shared;
  private final Map<SlotId, Slot<M>> slots = new HashMap<>();

  /** From each peer's last handshake. Until then a peer is taken to have no more loops than we. */
  private final Map<NodeId, Integer> laneCounts = new HashMap<>();

  private Map<NodeId, Address> directory = Map.of();
  private Set<Peering.RunId> barred = Set.of();

  /** Null before the node has joined, and again once it is leaving. */
  private @Nullable Identity self;

  private @Nullable Future<?> ticker;
  private boolean stopped;
  private long lastTick;

  Switchboard(EventLoop loop, int loopIndex, Shared<M> shared) {
    this.loop = loop;
    this.loopIndex = loopIndex;
    this.shared = shared;
  }

  EventLoop loop() {
    return loop;
  }

  void start(Identity identity) {
    if (!stopped) {
      self = identity;
      lastTick = System.nanoTime();
      ticker = loop.scheduleWithFixedDelay(this::tick, 0, TICK_NANOS, TimeUnit.NANOSECONDS);
    }
  }

  void connectTo(Map<NodeId, Address> clusterAddresses) {
    directory = clusterAddresses;
    dialMissing();
  }

  void bar(Set<Peering.RunId> runs) {
    barred = runs;
    for (SocketLink<M> link : links()) {
      if (isBarred(link.lane())) {
        link.close(Level.INFO, "a later run has taken the peer's place");
      }
    }
  }

  /** Takes a connection whose hello names this cluster, this node and a lane of this loop. */
  void accept(Channel channel, Hello hello) {
    if (self == null || !channel.isActive()) {
      refuse(channel, Reason.NOT_SERVING);
      return;
    }
    Identity peer = hello.from();
    Lane lane =
        new Lane(peer.id(), peer.incarnation(), hello.lane(), Math.max(self.loops(), peer.loops()));
    if (lane.index() >= lane.count()) {
      refuse(channel, Reason.NO_SUCH_LANE);
      return;
    }
    if (isOusted(lane)) {
      refuse(channel, Reason.LANE_TAKEN);
      return;
    }
    Welcome welcome = new Welcome(self.incarnation(), self.loops());
    Slot<M> slot = slot(self, new SlotId(peer.id(), lane.index()));
    boolean oursWins = slot.helloSent && self.id().compareTo(peer.id()) < 0;
    closeOtherIncarnations(lane);
    if (slot.link != null || oursWins) {
      refuse(channel, Reason.LANE_TAKEN);
      return;
    }
    install(slot, channel, lane);
    channel.writeAndFlush(welcome.encode());
  }

  static void refuse(Channel channel, Reason reason) {
    channel.writeAndFlush(new Refusal(reason).encode()).addListener(ChannelFutureListener.CLOSE);
  }

  /** Completes when every link has closed. */
  CompletableFuture<Void> farewell() {
    stop();
    List<SocketLink<M>> links = links();
    links.forEach(SocketLink::farewell);
    Future<?> deadline =
        loop.schedule(
            () -> links.forEach(link -> link.close(Level.WARN, "it did not answer a farewell")),
            shared.timeout().toNanos(),
            TimeUnit.NANOSECONDS);
    return CompletableFuture.allOf(
            links.stream().map(SocketLink::closed).toArray(CompletableFuture<?>[]::new))
        .thenRun(() -> deadline.cancel(false));
  }

  void close() {
    stop();
    if (ticker != null) {
      ticker.cancel(false);
    }
    links().forEach(link -> link.close(Level.DEBUG, "this node is shutting down"));
  }

  private void stop() {
    stopped = true;
    self = null;
  }

  private void tick() {
    long now = System.nanoTime();
    // Time in which this loop did not run is not the peer's silence: its bytes may be waiting.
    long elapsed = Math.min(now - lastTick, 4 * TICK_NANOS);
    lastTick = now;
    for (SocketLink<M> link : links()) {
      link.tick(elapsed, shared.timeout());
    }
    slots.entrySet().removeIf(entry -> isObsolete(entry.getKey(), entry.getValue()));
    laneCounts.keySet().retainAll(directory.keySet());
    dialMissing();
  }

  private boolean isObsolete(SlotId id, Slot<M> slot) {
    return slot.link == null && !slot.dialing && !directory.containsKey(id.peer());
  }

  private void dialMissing() {
    Identity identity = self;
    if (identity == null) {
      return;
    }
    directory.forEach(
        (peer, address) -> {
          if (peer.equals(identity.id())) {
            return;
          }
          int lanes = laneCounts.getOrDefault(peer, identity.loops());
          for (int lane = loopIndex; lane < lanes; lane += identity.loops()) {
            Slot<M> slot = slot(identity, new SlotId(peer, lane));
            if (slot.link == null && !slot.dialing && System.nanoTime() - slot.dialAt >= 0) {
              dial(slot, new Hello(identity, peer, lane), address);
            }
          }
        });
  }

  private void dial(Slot<M> slot, Hello hello, Address address) {
    slot.dialing = true;
    shared
        .dialer()
        .connect(loop, address, shared.timeout())
        .thenCompose(channel -> shakeHands(slot, channel, hello, address))
        .whenComplete(
            (done, failure) -> {
              slot.dialing = false;
              slot.helloSent = false;
              slot.dialAt = System.nanoTime() + REDIAL_NANOS + deference(hello.from(), hello.to());
              Throwable cause = failure instanceof CompletionException ? failure.getCause() : null;
              // A peer that is merely down is no news.
              if (cause instanceof ProtocolException) {
                warn(hello, address, String.valueOf(cause.getMessage()));
              } else if (cause instanceof UnknownHostException) {
                warn(hello, address, "its host name does not resolve");
              }
            });
  }

  private CompletableFuture<?> shakeHands(
      Slot<M> slot, Channel channel, Hello hello, Address address) {
    if (slot.link != null || stopped) {
      channel.close();
      return CompletableFuture.completedFuture(null);
    }
    slot.helloSent = true;
    CompletableFuture<Handshake> answer =
        HandshakeReader.read(channel, Handshake.MAX_REQUEST_BYTES, shared.timeout());
    channel.writeAndFlush(hello.encode());
    return answer.whenComplete(
        (handshake, failure) -> {
          if (handshake instanceof Welcome welcome && !stopped) {
            welcomed(slot, channel, hello, welcome);
            return;
          }
          channel.close();
          if (handshake instanceof Refusal refusal) {
            refused(hello, address, refusal.reason());
          }
        });
  }

  private void welcomed(Slot<M> slot, Channel channel, Hello hello, Welcome welcome) {
    int lanes = Math.max(hello.from().loops(), welcome.loops());
    Lane lane = new Lane(hello.to(), welcome.incarnation(), hello.lane(), lanes);
    if (isOusted(lane)) {
      channel.close();
      return;
    }
    closeOtherIncarnations(lane);
    if (slot.link != null) {
      // The peer welcomes nobody to a lane that it has a link on, so its end of this one is gone.
      slot.link.close(Level.INFO, "a new connection replaces it");
    }
    install(slot, channel, lane).confirm();
  }

  private void refused(Hello hello, Address address, Reason reason) {
    switch (reason) {
      case OTHER_CLUSTER -> warn(hello, address, "the node there belongs to another cluster");
      case OTHER_NODE -> warn(hello, address, "the node there has another id");
      case NO_SUCH_LANE -> laneCounts.remove(hello.to());
      case NOT_SERVING, LANE_TAKEN, OTHER_VERSION -> {}
    }
  }

  private void warn(Hello hello, Address address, String reason) {
    shared
        .warnings()
        .warn("Cannot link to " + hello.to() + " at " + address.linkAddress() + ": " + reason);
  }

  /**
   * Whether the run is barred, or a later one is linked. It must not speak in the peer's name
   * again. If it only looks earlier, because its clock was set back, it gets in once those links
   * are down.
   */
  private boolean isOusted(Lane lane) {
    return isBarred(lane)
        || links().stream()
            .map(SocketLink::lane)
            .anyMatch(
                held -> held.peer().equals(lane.peer()) && held.incarnation() > lane.incarnation());
  }

  private boolean isBarred(Lane lane) {
    return barred.contains(new Peering.RunId(lane.peer(), lane.incarnation()));
  }

  /** The peer may have come back with other lanes, so none of its old links may stay. */
  private void closeOtherIncarnations(Lane lane) {
    for (SocketLink<M> link : links()) {
      if (lane.supersedes(link.lane())) {
        link.close(Level.INFO, "the peer has restarted");
      }
    }
  }

  private SocketLink<M> install(Slot<M> slot, Channel channel, Lane lane) {
    SocketLink<M> link = new SocketLink<>(channel, lane, shared.codec(), shared.listener());
    slot.link = link;
    laneCounts.put(lane.peer(), lane.count());
    link.closed().thenRun(() -> slot.link = null);
    channel.pipeline().replace(HandshakeReader.class, "link", link);
    return link;
  }

  private Slot<M> slot(Identity identity, SlotId id) {
    return slots.computeIfAbsent(
        id,
        missing -> {
          Slot<M> slot = new Slot<>();
          slot.dialAt = System.nanoTime() + deference(identity, id.peer());
          return slot;
        });
  }

  /** The higher id holds back a little, so that dials seldom cross. */
  private static long deference(Identity identity, NodeId peer) {
    return identity.id().compareTo(peer) < 0
        ? 0
        : ThreadLocalRandom.current().nextLong(REDIAL_NANOS / 4, REDIAL_NANOS);
  }

  /** A copy, since closing a link changes its slot. */
  private List<SocketLink<M>> links() {
    List<SocketLink<M>> links = new ArrayList<>();
    for (Slot<M> slot : slots.values()) {
      if (slot.link != null) {
        links.add(slot.link);
      }
    }
    return links;
  }
}
