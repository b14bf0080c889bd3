package io.hypha;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;

/**
 * A call of the API with its arguments encoded, which a {@link Dispatcher} runs either blocking or
 * as a stage.
 *
 * @param writes whether abandoning it leaves its outcome unknown
 * @param bytes the size of its arguments
 * @param send starts it. The future may complete on an event loop, so any step that runs the
 *     application's code goes to the executor.
 * @param decode makes the result; never run on an event loop
 */
record Call<T, R>(
    boolean writes,
    long bytes,
    Function<Executor, CompletableFuture<T>> send,
    Function<T, R> decode) {
  static <T, R> Call<T, R> read(
      long bytes, Function<Executor, CompletableFuture<T>> send, Function<T, R> decode) {
    return new Call<>(false, bytes, send, decode);
  }

  static <T, R> Call<T, R> write(
      long bytes, Function<Executor, CompletableFuture<T>> send, Function<T, R> decode) {
    return new Call<>(true, bytes, send, decode);
  }
}
