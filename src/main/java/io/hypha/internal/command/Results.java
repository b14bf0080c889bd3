package io.hypha.internal.command;

import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Entry;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes refusals, and turns outcomes into typed values. Each reader throws on a failure. */
public final class Results {
  static final int INVALID = 1;
  static final int TOO_LARGE = 2;

  static final Result NO = new Result.Int(0);
  static final Result YES = new Result.Int(1);

  private Results() {}

  public static Result of(Outcome outcome) {
    CommandException failure = CommandException.of(outcome);
    if (failure != null) {
      throw failure;
    }
    return (Result) outcome;
  }

  public static Optional<Entry> entry(Outcome outcome) {
    return of(outcome) instanceof Result.Found found
        ? Optional.of(found.entry())
        : Optional.empty();
  }

  public static long number(Outcome outcome) {
    return ((Result.Int) of(outcome)).value();
  }

  static List<Result> items(Outcome outcome) {
    return ((Result.Many) of(outcome)).items();
  }

  static Result found(@Nullable Entry entry) {
    return entry == null ? Result.NOTHING : new Result.Found(entry);
  }

  /** Roughly the bytes that an outcome holds. */
  public static long weight(Outcome outcome) {
    if (outcome instanceof Result.Found found) {
      return found.entry().packed().length;
    } else if (outcome instanceof Result.Many many) {
      return many.items().stream().mapToLong(Results::weight).sum();
    }
    return outcome instanceof Result.Bytes bytes ? bytes.value().length : 0;
  }

  static Result.Rejected invalid(String message) {
    return new Result.Rejected(INVALID, message);
  }

  static Result.Rejected tooLarge(String what, long size, long limit) {
    return new Result.Rejected(
        TOO_LARGE, what + " of " + size + " bytes is over the limit of " + limit + " bytes");
  }
}
