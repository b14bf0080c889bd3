package io.hypha.internal.control;

import java.util.concurrent.CompletionException;

/** Why the control log or another node could not do what it was asked. */
public final class ControlException extends RuntimeException {
  public ControlException(String message) {
    // An answer from the cluster, not a fault here: a stack trace would only show an actor's loop.
    super(message, null, false, false);
  }

  /** What a stage's failure has to say, without the wrapping that stages add. */
  public static String reasonOf(Throwable failure) {
    Throwable cause = failure.getCause();
    if (failure instanceof CompletionException && cause != null) {
      return reasonOf(cause);
    }
    String message = failure.getMessage();
    return message != null ? message : failure.toString();
  }
}
