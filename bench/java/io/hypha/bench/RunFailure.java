package io.hypha.bench;

/** Something that makes the run's figures worthless. The message is all that the user sees. */
final class RunFailure extends RuntimeException {
  RunFailure(String message) {
    super(message);
  }
}
