package io.hypha.internal.command;

import java.util.ArrayList;
import java.util.List;

/** How one key of a bulk call fared. Keys in different ranges succeed or fail apart. */
public sealed interface Attempt<T> {
  record Succeeded<T>(T value) implements Attempt<T> {}

  record Failed<T>(CommandException failure) implements Attempt<T> {}

  /** The value of every read, or else the first failure, thrown. */
  static <T> List<T> allReads(List<Attempt<T>> attempts) {
    List<T> values = new ArrayList<>(attempts.size());
    for (Attempt<T> attempt : attempts) {
      if (attempt instanceof Failed<T> failed) {
        throw failed.failure();
      }
      values.add(((Succeeded<T>) attempt).value());
    }
    return values;
  }

  /** As {@link #allReads}, but the failure is in doubt unless it is certain that no write ran. */
  static <T> List<T> allWrites(List<Attempt<T>> attempts) {
    try {
      return allReads(attempts);
    } catch (CommandException first) {
      throw attempts.stream().anyMatch(Attempt::mayHaveRun) ? first.afterOtherParts() : first;
    }
  }

  private boolean mayHaveRun() {
    return !(this instanceof Failed<T> failed)
        || failed.failure().kind() == CommandException.Kind.IN_DOUBT;
  }
}
