package io.hypha;

/** The cluster could not serve a call, which certainly changed nothing. It is safe to repeat. */
public final class UnavailableException extends RuntimeException {
  /** Public, so that an application's tests can stage this failure. */
  public UnavailableException(String message) {
    super(message);
  }
}
