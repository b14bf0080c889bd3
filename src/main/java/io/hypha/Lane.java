package io.hypha;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Room for a bounded amount of asynchronous calls, and the threads that complete them.
 *
 * <p>The application's callbacks run here and may block, so a small fixed pool could starve, while
 * a thread per task would answer a burst of replies with a burst of threads. Instead, whenever a
 * task waits, exactly one more worker is on its way. Brief callbacks share a few threads, and
 * blocked ones make room for the rest up to {@link #MAX_WORKERS}.
 */
final class Lane implements Executor {
  static final int MAX_WORKERS = 256;
  static final int MAX_CALLS = 4096;
  static final int MAX_BYTES = 64 << 20;

  private final Semaphore room = new Semaphore(MAX_BYTES, true);
  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
  private final ExecutorService pool;

  // Guarded by this. A call has at most one task waiting, so the room bounds the queue.
  private final Queue<Runnable> waiting = new ArrayDeque<>();
  private int workers;
  private boolean recruiting;

  Lane(String name) {
    AtomicInteger count = new AtomicInteger();
    pool =
        Executors.newCachedThreadPool(
            work -> {
              Thread thread = new Thread(work, name + "-" + count.incrementAndGet());
              thread.setDaemon(true);
              threads.removeIf(old -> old.getState() == Thread.State.TERMINATED);
              threads.add(thread);
              return thread;
            });
  }

  /** Waits for room for a call, and says whether it came in time. */
  boolean enter(long bytes, Duration patience) throws InterruptedException {
    return room.tryAcquire(cost(bytes), patience.toNanos(), NANOSECONDS);
  }

  void leave(long bytes) {
    room.release(cost(bytes));
  }

  boolean ownsCurrentThread() {
    return threads.contains(Thread.currentThread());
  }

  /** Runs a task, which must not throw. */
  @Override
  public void execute(Runnable task) {
    synchronized (this) {
      if (!pool.isShutdown()) {
        waiting.add(task);
        recruit();
        return;
      }
    }
    // A lane closes after the event loops have ended, so this is a thread of the application.
    task.run();
  }

  /** Gives the callbacks some time to finish, then interrupts them and waits as long again. */
  void close(Duration grace) {
    synchronized (this) {
      pool.shutdown();
    }
    if (!othersEndWithin(grace)) {
      threads.stream().filter(t -> t != Thread.currentThread()).forEach(Thread::interrupt);
      othersEndWithin(grace);
    }
    // A callback that closed the node may have been the only worker: no stage is left hanging.
    for (Runnable task = abandoned(); task != null; task = abandoned()) {
      task.run();
    }
  }

  /** Small calls are limited by their number, and one larger than the room has it to itself. */
  private static int cost(long bytes) {
    return (int) Math.min(MAX_BYTES, Math.max(MAX_BYTES / MAX_CALLS, bytes));
  }

  private void recruit() {
    if (!recruiting && !waiting.isEmpty() && workers < MAX_WORKERS && !pool.isShutdown()) {
      recruiting = true;
      workers++;
      pool.execute(this::work);
    }
  }

  private void work() {
    for (Runnable task = next(true); task != null; task = next(false)) {
      task.run();
      // One callback's interrupt is not the next one's.
      Thread.interrupted();
    }
  }

  private synchronized @Nullable Runnable next(boolean newcomer) {
    if (newcomer) {
      recruiting = false;
    }
    Runnable task = waiting.poll();
    if (task == null) {
      workers--;
    }
    recruit();
    return task;
  }

  private synchronized @Nullable Runnable abandoned() {
    return waiting.poll();
  }

  private boolean othersEndWithin(Duration patience) {
    long deadline = System.nanoTime() + patience.toNanos();
    boolean ended = true;
    try {
      for (Thread thread : threads) {
        if (thread != Thread.currentThread()) {
          NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
          ended &= !thread.isAlive();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
    return ended;
  }
}
