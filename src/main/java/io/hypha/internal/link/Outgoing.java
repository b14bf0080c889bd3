package io.hypha.internal.link;

import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.Refusal;
import io.hypha.internal.link.Handshake.RelayRequest;
import io.hypha.internal.link.Handshake.Shortcut;
import io.hypha.internal.link.Handshake.Welcome;
import io.hypha.internal.ring.NodeId;
import io.netty.channel.Channel;
import java.net.ProtocolException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Places a switchboard's calls, to peers and to relays, as each lane's {@link Route} has them. */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write closes its channel.
final class Outgoing<M> {
  private final Switchboard<M> board;
  private final Switchboard.Shared<M> shared;

  Outgoing(Switchboard<M> board, Switchboard.Shared<M> shared) {
    this.board = board;
    this.shared = shared;
  }

  /** The higher id holds back a little, so that dials seldom cross. */
  static long deference(NodeId self, NodeId peer) {
    long redial = Route.REDIAL.toNanos();
    return self.compareTo(peer) < 0 ? 0 : ThreadLocalRandom.current().nextLong(redial / 4, redial);
  }

  /** Places the calls that are due for a lane. */
  void attend(Slot<M> slot, Hello hello, Address address) {
    long now = System.nanoTime();
    if (slot.wantsDirectPath() && !slot.dialling && slot.route.isDialDue(now)) {
      dial(slot, hello, address);
    }
    if (slot.link == null && !slot.askingRelay && slot.route.isRelayDue(now)) {
      askRelay(slot, hello);
    }
  }

  private void dial(Slot<M> slot, Hello hello, Address address) {
    long began = System.nanoTime();
    slot.dialling = true;
    connect(address)
        .thenCompose(channel -> greetPeer(slot, channel, hello))
        .whenComplete(
            (answer, failure) -> {
              long now = System.nanoTime();
              // A relayed lane is taken, so that refusal is the answer to a probe.
              boolean answered =
                  new Refusal(Reason.LANE_TAKEN).equals(answer)
                      && now - began < shared.timeout().toNanos() / 2;
              slot.dialling = false;
              slot.route.dialled(answered, now, deference(hello.from().id(), hello.to()));
              report(hello, address, answer, failure);
            });
  }

  private CompletableFuture<@Nullable Handshake> greetPeer(
      Slot<M> slot, Channel channel, Hello hello) {
    SocketLink<M> relayed = slot.link;
    if (!slot.wantsDirectPath()) {
      return hangUp(channel);
    }
    if (relayed == null || !slot.route.mayReturn()) {
      return ask(
          slot, channel, hello, welcome -> board.welcomed(slot, channel, hello, welcome, null));
    }
    return ask(
        slot,
        channel,
        new Shortcut(hello),
        welcome -> {
          if (relayed.canMove()) {
            relayed.moveTo(channel);
          } else {
            channel.close();
          }
        });
  }

  private void askRelay(Slot<M> slot, Hello hello) {
    List<Map.Entry<NodeId, Address>> relays = board.relays(hello.to());
    if (relays.isEmpty()) {
      slot.route.askedRelay(0, System.nanoTime());
      return;
    }
    Map.Entry<NodeId, Address> relay = relays.get(Math.floorMod(slot.turn++, relays.size()));
    slot.askingRelay = true;
    connect(relay.getValue())
        .thenCompose(
            channel ->
                slot.link != null
                    ? hangUp(channel)
                    : ask(
                        slot,
                        channel,
                        new RelayRequest(hello),
                        welcome -> board.welcomed(slot, channel, hello, welcome, relay.getKey())))
        .whenComplete(
            (answer, failure) -> {
              slot.askingRelay = false;
              slot.route.askedRelay(relays.size(), System.nanoTime());
              noteLanes(hello, answer);
            });
  }

  private CompletableFuture<Channel> connect(Address address) {
    return shared.dialer().connect(board.loop(), address, shared.timeout());
  }

  /** Closes the connection unless it is welcomed. */
  private CompletableFuture<@Nullable Handshake> ask(
      Slot<M> slot, Channel channel, Handshake request, Consumer<Welcome> welcomed) {
    if (board.isStopped()) {
      return hangUp(channel);
    }
    slot.unanswered++;
    CompletableFuture<Handshake> answer =
        HandshakeReader.read(channel, Handshake.MAX_REQUEST_BYTES, shared.timeout());
    channel.writeAndFlush(request.encode());
    return answer.whenComplete(
        (handshake, failure) -> {
          slot.unanswered--;
          if (handshake instanceof Welcome welcome && !board.isStopped()) {
            welcomed.accept(welcome);
          } else {
            channel.close();
          }
        });
  }

  private static CompletableFuture<@Nullable Handshake> hangUp(Channel channel) {
    channel.close();
    return CompletableFuture.completedFuture(null);
  }

  private void noteLanes(Hello hello, @Nullable Handshake answer) {
    if (new Refusal(Reason.NO_SUCH_LANE).equals(answer)) {
      board.forgetLanes(hello.to());
    }
  }

  /** A peer that is merely down is no news. */
  private void report(
      Hello hello, Address address, @Nullable Handshake answer, @Nullable Throwable failure) {
    noteLanes(hello, answer);
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : null;
    if (cause instanceof ProtocolException) {
      warn(hello, address, String.valueOf(cause.getMessage()));
    } else if (cause instanceof UnknownHostException) {
      warn(hello, address, "its host name does not resolve");
    } else if (new Refusal(Reason.OTHER_CLUSTER).equals(answer)) {
      warn(hello, address, "the node there belongs to another cluster");
    } else if (new Refusal(Reason.OTHER_NODE).equals(answer)) {
      warn(hello, address, "the node there has another id");
    }
  }

  private void warn(Hello hello, Address address, String reason) {
    shared
        .warnings()
        .warn("Cannot link to " + hello.to() + " at " + address.linkAddress() + ": " + reason);
  }
}
