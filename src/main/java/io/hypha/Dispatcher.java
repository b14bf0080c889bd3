package io.hypha;

import static java.util.Objects.requireNonNullElse;

import io.hypha.internal.command.CommandException;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/**
 * Runs calls, and keeps the application's code off the event loops.
 *
 * <p>A blocking call does all such work on its caller's thread, so it cannot starve whoever makes
 * it. Asynchronous calls complete on a {@link Lane}. Those that a callback makes take a second
 * lane, so they complete even when every thread of the first is waiting for them.
 */
final class Dispatcher {
  static final Duration CALLBACK_GRACE = Duration.ofSeconds(2);

  private final Lane outer = new Lane("hypha-callback");
  private final Lane nested = new Lane("hypha-nested-callback");
  private final Duration patience;
  private volatile boolean closed;
  private volatile @Nullable String givenUp;

  /** Takes how long an asynchronous caller may be held up for lack of room. */
  Dispatcher(Duration patience) {
    this.patience = patience;
  }

  <T, R> R await(Call<T, R> call) {
    requireOpen();
    if (Thread.currentThread().isInterrupted()) {
      throw interrupted(false);
    }
    BlockingQueue<Runnable> steps = new LinkedBlockingQueue<>();
    CompletableFuture<T> reply = call.send().apply(steps::add);
    var unused = reply.whenComplete((value, failure) -> steps.add(() -> {}));
    T value;
    try {
      while (!reply.isDone()) {
        steps.take().run();
      }
      value = reply.join();
    } catch (InterruptedException e) {
      throw interrupted(call.writes());
    } catch (CompletionException e) {
      Throwable failure = translate(e);
      if (failure instanceof Error error) {
        throw error;
      }
      throw failure instanceof RuntimeException unchecked ? unchecked : e;
    }
    return call.decode().apply(value);
  }

  <T, R> CompletionStage<R> stage(Call<T, R> call) {
    Lane lane = outer.ownsCurrentThread() || nested.ownsCurrentThread() ? nested : outer;
    try {
      enter(lane, call.bytes());
    } catch (UnavailableException | IllegalStateException refusal) {
      return CompletableFuture.failedFuture(refusal);
    }
    return send(call, lane)
        .handleAsync(
            (value, failure) -> {
              // Before the callbacks run, since they may need the room for calls of their own.
              lane.leave(call.bytes());
              if (failure != null) {
                throw new CompletionException(translate(failure));
              }
              return call.decode().apply(value);
            },
            lane);
  }

  void requireOpen() {
    if (givenUp != null) {
      throw new IllegalStateException(givenUp);
    }
    if (closed) {
      throw new IllegalStateException("this Hypha node is closed");
    }
  }

  /** Refuses further calls for this reason, and not as unavailable, which would invite retries. */
  void giveUp(String reason) {
    givenUp = reason;
  }

  /** Refuses further calls, and says whether it was the first to do so. */
  synchronized boolean refuseCalls() {
    boolean first = !closed;
    closed = true;
    return first;
  }

  /** Only once the node has closed, and so has answered every call. */
  void endThreads() {
    outer.close(CALLBACK_GRACE);
    nested.close(CALLBACK_GRACE);
  }

  private void enter(Lane lane, long bytes) {
    requireOpen();
    try {
      if (!lane.enter(bytes, patience)) {
        throw new UnavailableException(
            "earlier asynchronous calls left no room for this one within %d ms, so it was not sent;"
                    .formatted(patience.toMillis())
                + " make fewer at once, or block less in their callbacks");
      }
    } catch (InterruptedException e) {
      throw interrupted(false);
    }
  }

  private static <T> CompletableFuture<T> send(Call<T, ?> call, Executor executor) {
    try {
      return call.send().apply(executor);
    } catch (RuntimeException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  private static RuntimeException interrupted(boolean mayHaveWritten) {
    Thread.currentThread().interrupt();
    return mayHaveWritten
        ? new OutcomeUnknownException("interrupted while a write was under way; it may be applied")
        : new UnavailableException("the calling thread was interrupted");
  }

  /** The exception that the API documents for a failure. The application's own pass through. */
  private static Throwable translate(Throwable thrown) {
    @Nullable Throwable wrapped = thrown instanceof CompletionException ? thrown.getCause() : null;
    Throwable failure = requireNonNullElse(wrapped, thrown);
    if (!(failure instanceof CommandException command)) {
      return failure;
    }
    String message = String.valueOf(command.getMessage());
    return switch (command.kind()) {
      case UNAVAILABLE -> new UnavailableException(message);
      case IN_DOUBT -> new OutcomeUnknownException(message);
      case TOO_LARGE -> new IllegalArgumentException(message);
      case INVALID -> new IllegalStateException(message);
    };
  }
}
