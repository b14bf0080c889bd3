package io.hypha.internal.cli;

/** The command line parsed, but asks for something that cannot be. The exit status is 2. */
final class WrongUsage extends RuntimeException {
  WrongUsage(String message) {
    super(message);
  }
}
