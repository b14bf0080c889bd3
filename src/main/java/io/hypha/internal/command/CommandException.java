package io.hypha.internal.command;

import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import org.jspecify.annotations.Nullable;

/** Why a command failed, and whether it may have changed anything. */
public final class CommandException extends RuntimeException {
  public enum Kind {
    /** Too few replicas answered. Certainly nothing changed. */
    UNAVAILABLE,
    /** The write, or a part of it, may have been applied. */
    IN_DOUBT,
    /** A key, a value or a reply is over its limit. Nothing changed. */
    TOO_LARGE,
    /** The command does not fit the value, as an increment of text. Nothing changed. */
    INVALID
  }

  private final Kind kind;

  public CommandException(Kind kind, String message) {
    // An answer from the cluster, not a fault here: a stack trace would only show the event loop.
    super(message, null, false, false);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  /** The failure that an outcome stands for, or null if it is a result. */
  public static @Nullable CommandException of(Outcome outcome) {
    if (outcome instanceof Result.Rejected rejected) {
      boolean tooLarge = rejected.code() == Results.TOO_LARGE;
      return new CommandException(tooLarge ? Kind.TOO_LARGE : Kind.INVALID, rejected.message());
    } else if (outcome instanceof Outcome.Unavailable unavailable) {
      return new CommandException(Kind.UNAVAILABLE, unavailable.reason());
    } else if (outcome instanceof Outcome.InDoubt inDoubt) {
      return new CommandException(Kind.IN_DOUBT, inDoubt.reason());
    }
    return null;
  }

  /** The failure of a write made of parts, when this is one part's and another may have run. */
  CommandException afterOtherParts() {
    return new CommandException(
        Kind.IN_DOUBT, "the write may be applied in part; one part failed: " + getMessage());
  }
}
