package io.hypha.internal.cluster;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The thread that runs a node's membership. Once told to finish, it drops all other work. */
final class MembershipThread implements Executor {
  private static final Logger log = LoggerFactory.getLogger(Membership.class);

  private final ScheduledThreadPoolExecutor executor =
      new ScheduledThreadPoolExecutor(1, this::newThread, new ThreadPoolExecutor.DiscardPolicy());

  private volatile @Nullable Thread thread;
  private volatile boolean finished;

  MembershipThread() {
    executor.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public void execute(Runnable task) {
    schedule(task, Duration.ZERO);
  }

  void schedule(Runnable task, Duration delay) {
    Runnable unlessFinished =
        () -> {
          if (!finished) {
            run(task);
          }
        };
    var unused = executor.schedule(unlessFinished, delay.toNanos(), TimeUnit.NANOSECONDS);
  }

  /** Makes this the last task, unless one was named before. */
  synchronized void finish(Runnable last) {
    if (!finished) {
      finished = true;
      executor.execute(
          () -> {
            run(last);
            executor.shutdown();
          });
    }
  }

  boolean isFinished() {
    return finished;
  }

  /** Waits for the last task, unless called by a task, which would be waiting for itself. */
  void join() {
    Thread running = thread;
    if (running != null && !running.equals(Thread.currentThread())) {
      try {
        running.join();
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private Thread newThread(Runnable worker) {
    Thread created = new Thread(worker, "hypha-membership");
    thread = created;
    return created;
  }

  private static void run(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException e) {
      log.error("A task of the membership thread failed", e);
    }
  }
}
