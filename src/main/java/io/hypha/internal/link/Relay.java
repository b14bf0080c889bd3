package io.hypha.internal.link;

import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.RelayedHello;
import io.hypha.internal.ring.NodeId;
import io.netty.channel.Channel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** The links that one event loop carries for other nodes. Confined to that loop. */
@SuppressWarnings("FutureReturnValueIgnored") // Every path ends in a splice or in a close.
final class Relay {
  static final int MOST_SPLICES = 128;

  private final Dialer dialer;
  private final Duration timeout;
  private final List<Splice> splices = new ArrayList<>();
  private int dialling;

  Relay(Dialer dialer, Duration timeout) {
    this.dialer = dialer;
    this.timeout = timeout;
  }

  /** Passes a hello on. What the callee gets is no request to relay, so there is just one hop. */
  void connect(Channel caller, Hello hello, NodeId self, Address callee) {
    if (splices.size() + dialling >= MOST_SPLICES) {
      Switchboard.refuse(caller, Reason.NO_RELAY);
      return;
    }
    dialling++;
    dialer
        .connect(caller.eventLoop(), callee, timeout)
        .whenComplete(
            (channel, failure) -> {
              dialling--;
              if (failure != null) {
                Switchboard.refuse(caller, Reason.NO_RELAY);
              } else if (caller.isActive()) {
                splices.add(new Splice(caller, channel));
                channel.writeAndFlush(new RelayedHello(hello, self).encode());
              } else {
                channel.close();
              }
            });
  }

  void tick(long elapsedNanos) {
    splices.forEach(splice -> splice.tick(elapsedNanos, 2 * timeout.toNanos()));
    splices.removeIf(Splice::isClosed);
  }
}
