package io.hypha.internal.control;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.link.Address;
import java.io.IOException;
import java.util.Collection;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries envelopes over Artery, on whichever cluster actor system the node has just now. They
 * travel as byte arrays, so one that goes to many nodes is encoded once.
 */
final class Letterbox implements Post.Carrier {
  static final Config CONFIG =
      ConfigFactory.parseString(
          "pekko.remote.artery.advanced { maximum-frame-size = 1 MiB, buffer-pool-size = 8 }");

  private static final Logger log = LoggerFactory.getLogger(ControlLog.class);

  private static final String NAME = "letterbox";
  private static final int MOST_WAITING_BYTES = 8 << 20;

  private final CurrentCharter charters;
  private final Loop loop;
  private final Semaphore room = new Semaphore(MOST_WAITING_BYTES);
  private volatile @Nullable ActorSystem<?> system;
  private boolean warned;

  Letterbox(CurrentCharter charters, Loop loop) {
    this.charters = charters;
    this.loop = loop;
  }

  /** Takes letters on this system from now on, and hands them to the reader on the loop. */
  void open(ActorSystem<?> next, Consumer<Envelope> reader) {
    Behavior<Object> slot =
        Behaviors.receiveMessage(
            message -> {
              if (message instanceof byte[] bytes && room.tryAcquire(bytes.length)) {
                loop.execute(() -> read(bytes).ifPresent(reader));
              }
              return Behaviors.same();
            });
    next.systemActorOf(slot, NAME, Props.empty());
    system = next;
  }

  @Override
  public void carry(Collection<Address> to, Envelope envelope) {
    ActorSystem<?> current = system;
    if (current == null) {
      return;
    }
    byte[] bytes = EnvelopeFormat.write(envelope);
    for (Address node : to) {
      // Unlike a reference, a selection also reaches the next actor system at that address.
      current
          .classicSystem()
          .actorSelection("pekko://%s@%s/system/%s".formatted(current.name(), node, NAME))
          .tell(bytes, org.apache.pekko.actor.ActorRef.noSender());
    }
  }

  private Optional<Envelope> read(byte[] bytes) {
    room.release(bytes.length);
    try {
      return EnvelopeFormat.read(bytes, charters.get().clusterId());
    } catch (IOException e) {
      if (!warned) {
        warned = true;
        log.warn("Dropping letters that cannot be read. Do all nodes run the same Hypha?", e);
      }
      return Optional.empty();
    }
  }
}
