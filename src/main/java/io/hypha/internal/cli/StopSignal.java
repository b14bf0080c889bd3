package io.hypha.internal.cli;

import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.slf4j.LoggerFactory;

/**
 * SIGTERM and Ctrl-C, as a request to stop.
 *
 * <p>A shutdown hook could not make the exit status 0 without halting the JVM under other hooks,
 * such as the one that writes a flight recording. So this uses {@code sun.misc.Signal}, which the
 * JDK exports for the purpose; by reflection, since javac's warning about it cannot be silenced.
 */
final class StopSignal {
  private final CompletableFuture<Object> received = new CompletableFuture<>();

  private StopSignal() {}

  static StopSignal install() {
    StopSignal stop = new StopSignal();
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
      Object handler =
          MethodHandleProxies.asInterfaceInstance(
              handlerType,
              MethodHandles.lookup()
                  .bind(
                      stop.received,
                      "complete",
                      MethodType.methodType(boolean.class, Object.class)));
      for (String name : List.of("TERM", "INT")) {
        signal
            .getMethod("handle", signal, handlerType)
            .invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
      }
    } catch (ReflectiveOperationException e) {
      LoggerFactory.getLogger(StopSignal.class)
          .warn("this JVM does not pass on signals, so SIGTERM will stop it without a hand-over");
    }
    return stop;
  }

  /**
   * Waits for a stage, or for the signal if that comes first, and says whether to carry on.
   *
   * @throws java.util.concurrent.CompletionException if the stage fails
   */
  boolean awaitUnlessStopped(CompletionStage<?> stage) {
    CompletableFuture.anyOf(received, stage.toCompletableFuture()).join();
    return !received.isDone();
  }
}
