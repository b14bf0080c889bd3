package io.hypha.internal.control;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A loop whose tasks are the messages of one actor. It ends with the actor system. */
final class ActorLoop implements Loop {
  private static final Logger log = LoggerFactory.getLogger(ControlLog.class);

  private final ActorSystem<?> system;
  private final ActorRef<Runnable> actor;
  private final long origin = System.nanoTime();
  private volatile boolean stopped;

  ActorLoop(ActorSystem<?> system) {
    this.system = system;
    actor = system.systemActorOf(Behaviors.receiveMessage(this::run), "control", Props.empty());
  }

  @Override
  public void execute(Runnable task) {
    actor.tell(task);
  }

  @Override
  public long now() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - origin);
  }

  @Override
  public void after(long millis, Runnable task) {
    if (!stopped) {
      system
          .scheduler()
          .scheduleOnce(Duration.ofMillis(millis), () -> execute(task), system.executionContext());
    }
  }

  /** Begins no further task. */
  void stop() {
    stopped = true;
  }

  private Behavior<Runnable> run(Runnable task) {
    try {
      if (!stopped) {
        task.run();
      }
    } catch (RuntimeException e) {
      if (!stopped) {
        log.error("A task of the control log failed", e);
      }
    }
    return Behaviors.same();
  }
}
