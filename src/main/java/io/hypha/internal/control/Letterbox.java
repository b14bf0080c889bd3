package io.hypha.internal.control;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.control.Soundings.Sounding;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Memos;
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
 * Carries envelopes over Artery, on whichever cluster actor system the node has just now, or over a
 * peer's link where {@link Soundings} has it so. They travel as byte arrays, so one that goes to
 * many nodes is encoded once.
 */
final class Letterbox implements Post.Carrier {
  static final Config CONFIG =
      ConfigFactory.parseString(
          "pekko.remote.artery.advanced { maximum-frame-size = 1 MiB, buffer-pool-size = 8 }");

  private static final Logger log = LoggerFactory.getLogger(ControlLog.class);

  private static final String NAME = "letterbox";
  private static final int MOST_WAITING_BYTES = 8 << 20;

  private record Ways(ActorSystem<?> system, Memos links) {}

  private final CurrentCharter charters;
  private final Loop loop;
  private final Semaphore room = new Semaphore(MOST_WAITING_BYTES);
  private final Soundings soundings = new Soundings();
  private volatile @Nullable Ways ways;
  private boolean warned;

  Letterbox(CurrentCharter charters, Loop loop) {
    this.charters = charters;
    this.loop = loop;
  }

  /** Takes letters on this system and the links, and hands them to the reader on the loop. */
  void open(ActorSystem<?> system, Memos links, Consumer<Envelope> reader) {
    Consumer<byte[]> inbox =
        bytes -> {
          if (room.tryAcquire(bytes.length)) {
            loop.execute(() -> read(bytes).ifPresent(envelope -> sort(envelope, reader)));
          }
        };
    Behavior<Object> slot =
        Behaviors.receiveMessage(
            message -> {
              if (message instanceof byte[] bytes) {
                inbox.accept(bytes);
              }
              return Behaviors.same();
            });
    system.systemActorOf(slot, NAME, Props.empty());
    links.listen(Memos.Topic.LETTER, inbox);
    ways = new Ways(system, links);
  }

  @Override
  public void carry(Collection<Address> to, Envelope envelope) {
    Ways current = ways;
    if (current == null) {
      return;
    }
    byte[] bytes = EnvelopeFormat.write(envelope);
    for (Address node : to) {
      Memos.Path link = current.links().pathTo(node);
      if (soundings.goesByLink(node, link, loop.now())) {
        current.links().send(node, Memos.Topic.LETTER, bytes);
      } else {
        tell(current.system(), node, bytes);
      }
      if (link == Memos.Path.DIRECT && soundings.isDue(node, loop.now())) {
        sound(envelope.from(), node, new Sounding(node, /* echo= */ false));
      }
    }
  }

  private void sort(Envelope envelope, Consumer<Envelope> reader) {
    if (!(envelope.letter() instanceof Sounding sounding)) {
      reader.accept(envelope);
    } else if (sounding.echo()) {
      soundings.echoed(sounding.to(), loop.now());
    } else {
      sound(sounding.to(), envelope.from(), new Sounding(sounding.to(), /* echo= */ true));
    }
  }

  private void sound(Address self, Address node, Sounding sounding) {
    Ways current = ways;
    if (current != null) {
      var envelope =
          new Envelope(charters.get().clusterId(), self, Envelope.Kind.NOTICE, 0, sounding);
      tell(current.system(), node, EnvelopeFormat.write(envelope));
    }
  }

  private static void tell(ActorSystem<?> system, Address node, byte[] bytes) {
    // Unlike a reference, a selection also reaches the next actor system at that address.
    system
        .classicSystem()
        .actorSelection("pekko://%s@%s/system/%s".formatted(system.name(), node, NAME))
        .tell(bytes, org.apache.pekko.actor.ActorRef.noSender());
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
