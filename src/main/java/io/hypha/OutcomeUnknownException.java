package io.hypha;

/**
 * A write may or may not have been applied. Hypha never applies it twice, but a caller who repeats
 * it might: repeat only a write that does no harm twice, or read first.
 */
public final class OutcomeUnknownException extends RuntimeException {
  /** Public, so that an application's tests can stage this failure. */
  public OutcomeUnknownException(String message) {
    super(message);
  }
}
