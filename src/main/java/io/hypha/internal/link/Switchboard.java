package io.hypha.internal.link;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.hypha.internal.link.Handshake.Call;
import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.Refusal;
import io.hypha.internal.link.Handshake.RelayRequest;
import io.hypha.internal.link.Handshake.RelayedHello;
import io.hypha.internal.link.Handshake.Shortcut;
import io.hypha.internal.link.Handshake.Welcome;
import io.hypha.internal.ring.NodeId;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.event.Level;

/**
 * Keeps one link on each lane of one event loop, and is confined to that loop. All the lanes that
 * could ever carry a range are on the range's loop, so switchboards need not agree on anything.
 *
 * <p>Either end may dial, directly or through a relay. If calls of both are under way at once, the
 * lower id refuses the other's.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes its channel.
final class Switchboard<M> {
  private static final long TICK_NANOS = Duration.ofMillis(50).toNanos();

  /** What the switchboards of a node have in common. */
  record Shared<M>(
      Duration timeout,
      MessageCodec<M> codec,
      LinkListener<M> listener,
      Consumer<Memo> memoReader,
      Dialer dialer,
      Paths paths,
      Warnings warnings) {}

  private record SlotId(NodeId peer, int lane) {}

  private final EventLoop loop;
  private final int loopIndex;
  private final Shared<M> shared;
  private final Outgoing<M> outgoing;
  private final Relay relay;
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
    outgoing = new Outgoing<>(this, shared);
    relay = new Relay(shared.dialer(), shared.timeout());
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

  void send(NodeId peer, Memo memo) {
    Slot<M> slot = slots.get(new SlotId(peer, loopIndex));
    if (slot != null && slot.link != null) {
      slot.link.send(memo);
    }
  }

  /** Takes a call from this cluster for a lane of this loop. */
  void accept(Channel channel, Call call) {
    if (self == null || !channel.isActive()) {
      refuse(channel, Reason.NOT_SERVING);
    } else if (call instanceof RelayRequest) {
      passOn(self, channel, call.hello());
    } else {
      answer(self, channel, call);
    }
  }

  private void passOn(Identity identity, Channel channel, Hello hello) {
    Address callee = directory.get(hello.to());
    List<Lane> steady = steadyLanes();
    if (callee != null
        && steady.stream().anyMatch(lane -> lane.peer().equals(hello.to()))
        && steady.stream().anyMatch(lane -> lane.leadsTo(hello.from()))) {
      relay.connect(channel, hello, identity.id(), callee);
    } else {
      refuse(channel, Reason.NO_RELAY);
    }
  }

  private void answer(Identity identity, Channel channel, Call call) {
    Identity peer = call.hello().from();
    int lanes = Math.max(identity.loops(), peer.loops());
    Lane lane = new Lane(peer.id(), peer.incarnation(), call.hello().lane(), lanes);
    if (lane.index() >= lane.count()) {
      refuse(channel, Reason.NO_SUCH_LANE);
      return;
    }
    if (isOusted(lane)) {
      refuse(channel, Reason.LANE_TAKEN);
      return;
    }
    Slot<M> slot = slot(identity, new SlotId(peer.id(), lane.index()));
    boolean oursWins = slot.unanswered > 0 && identity.id().compareTo(peer.id()) < 0;
    closeOtherIncarnations(lane);
    SocketLink<M> held = slot.link;
    if (!oursWins && call instanceof Shortcut && held != null && held.canMove()) {
      held.cable().prepare(channel);
    } else if (!oursWins && !(call instanceof Shortcut) && held == null) {
      install(slot, channel, lane, call instanceof RelayedHello passed ? passed.relay() : null);
    } else {
      refuse(channel, Reason.LANE_TAKEN);
      return;
    }
    channel.writeAndFlush(new Welcome(identity.incarnation(), identity.loops()).encode());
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

  boolean isStopped() {
    return stopped;
  }

  /** The peers that might pass a call on to this one, in the order of their ids. */
  List<Map.Entry<NodeId, Address>> relays(NodeId callee) {
    Set<NodeId> steady = steadyLanes().stream().map(Lane::peer).collect(toSet());
    return directory.entrySet().stream()
        .filter(peer -> steady.contains(peer.getKey()) && !peer.getKey().equals(callee))
        .sorted(Map.Entry.comparingByKey())
        .toList();
  }

  void forgetLanes(NodeId peer) {
    laneCounts.remove(peer);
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
    relay.tick(elapsed);
    slots.entrySet().removeIf(entry -> isObsolete(entry.getKey(), entry.getValue()));
    laneCounts.keySet().retainAll(directory.keySet());
    dialMissing();
  }

  private boolean isObsolete(SlotId id, Slot<M> slot) {
    return slot.isIdle() && !directory.containsKey(id.peer());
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
            outgoing.attend(slot, new Hello(identity, peer, lane), address);
          }
        });
  }

  /** Takes a connection on which this node's hello was welcomed. */
  void welcomed(
      Slot<M> slot, Channel channel, Hello hello, Welcome welcome, @Nullable NodeId through) {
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
    install(slot, channel, lane, through).confirm();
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

  private SocketLink<M> install(
      Slot<M> slot, Channel channel, Lane lane, @Nullable NodeId through) {
    SocketLink<M> link = new SocketLink<>(channel, lane, through, shared, () -> routed(slot));
    slot.link = link;
    laneCounts.put(lane.peer(), lane.count());
    link.closed()
        .thenRun(
            () -> {
              slot.link = null;
              slot.route.lost(System.nanoTime());
              shared.paths().down(lane);
            });
    link.cable().plugIn();
    return link;
  }

  private void routed(Slot<M> slot) {
    SocketLink<M> link = requireNonNull(slot.link);
    slot.route.linked(link.lane().incarnation(), link.relay() != null, System.nanoTime());
    shared.paths().runs(link.lane(), link.relay());
  }

  private Slot<M> slot(Identity identity, SlotId id) {
    return slots.computeIfAbsent(
        id,
        missing ->
            new Slot<>(
                new Route(System.nanoTime(), Outgoing.deference(identity.id(), id.peer())),
                ThreadLocalRandom.current().nextInt()));
  }

  private List<Lane> steadyLanes() {
    return links().stream()
        .filter(link -> link.isSteady(shared.timeout()))
        .map(SocketLink::lane)
        .toList();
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
