package io.hypha.internal.replication;

/** How a request ended: with the operation's {@link Result}, or with one of two failures. */
public sealed interface Outcome permits Result, Outcome.Unavailable, Outcome.InDoubt {
  /** The request certainly changed nothing. */
  record Unavailable(String reason) implements Outcome {}

  /** The write may or may not have been applied. It is never applied twice. */
  record InDoubt(String reason) implements Outcome {}
}
