package io.hypha.internal.replication.actors;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import io.hypha.internal.link.EventLoops;
import java.util.List;
import java.util.Map;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ActorSystem;
import org.apache.pekko.actor.setup.ActorSystemSetup;
import org.apache.pekko.actor.setup.Setup;
import org.apache.pekko.actor.typed.MailboxSelector;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.dispatch.DispatcherPrerequisites;
import org.apache.pekko.dispatch.ExecutorServiceConfigurator;
import org.apache.pekko.dispatch.ExecutorServiceFactory;
import org.apache.pekko.dispatch.Mailbox;
import org.apache.pekko.dispatch.MailboxType;
import org.apache.pekko.dispatch.MessageQueue;
import org.apache.pekko.dispatch.NodeMessageQueue;
import org.apache.pekko.dispatch.ProducesMessageQueue;
import scala.Option;

/**
 * A Pekko dispatcher that runs each actor on the event loop of its range, so that a request does
 * not change thread between socket, actor and socket.
 *
 * <p>Sharding gives all entities the same props, so the loop cannot be chosen there. Instead an
 * actor's name ends in its range's index, its mailbox notes that, and the executor reads it back.
 */
public final class LoopDispatcher extends ExecutorServiceConfigurator {
  static final Props PROPS =
      MailboxSelector.fromConfig("hypha-loop-mailbox")
          .withDispatcherFromConfig("hypha-loop-dispatcher");

  /** What an actor system's configuration needs for {@link #PROPS}. */
  static final Config CONFIG =
      ConfigFactory.parseMap(
          Map.of(
              "hypha-loop-dispatcher.type", "Dispatcher",
              "hypha-loop-dispatcher.executor", LoopDispatcher.class.getName(),
              "hypha-loop-mailbox.mailbox-type", RangeMailbox.class.getName()));

  private final EventLoops loops;

  /** Called by Pekko. */
  public LoopDispatcher(Config config, DispatcherPrerequisites prerequisites) {
    super(config, prerequisites);
    loops = prerequisites.settings().setup().get(LoopsSetup.class).orElseThrow().loops;
  }

  /** Hands the loops to the dispatcher of an actor system that is started with the result. */
  static ActorSystemSetup setup(EventLoops loops) {
    return ActorSystemSetup.create(new LoopsSetup(loops));
  }

  @Override
  public ExecutorServiceFactory createExecutorServiceFactory(String id, ThreadFactory threads) {
    return () -> new BorrowedLoops(loops);
  }

  /** It needs no bound: a range's actor has at most one wake-up waiting. */
  public static final class RangeMailbox implements MailboxType, ProducesMessageQueue<RangeQueue> {
    /** Called by Pekko. */
    public RangeMailbox(ActorSystem.Settings settings, Config config) {}

    @Override
    public MessageQueue create(Option<ActorRef> owner, Option<ActorSystem> system) {
      String name = owner.get().path().name();
      return new RangeQueue(Integer.parseInt(name.substring(name.lastIndexOf('-') + 1)));
    }
  }

  static final class RangeQueue extends NodeMessageQueue {
    private final int range;

    RangeQueue(int range) {
      this.range = range;
    }
  }

  private static final class LoopsSetup extends Setup {
    private final EventLoops loops;

    LoopsSetup(EventLoops loops) {
      this.loops = loops;
    }
  }

  /** The loops outlive every actor system, so shutting this down leaves them running. */
  private static final class BorrowedLoops extends AbstractExecutorService {
    private final EventLoops loops;
    private volatile boolean shutDown;

    BorrowedLoops(EventLoops loops) {
      this.loops = loops;
    }

    @Override
    public void execute(Runnable task) {
      int range =
          task instanceof Mailbox mailbox && mailbox.messageQueue() instanceof RangeQueue queue
              ? queue.range
              : 0;
      loops.loop(range).execute(task);
    }

    @Override
    public void shutdown() {
      shutDown = true;
    }

    @Override
    public List<Runnable> shutdownNow() {
      shutdown();
      return List.of();
    }

    @Override
    public boolean isShutdown() {
      return shutDown;
    }

    @Override
    public boolean isTerminated() {
      return shutDown;
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) {
      return shutDown;
    }
  }
}
