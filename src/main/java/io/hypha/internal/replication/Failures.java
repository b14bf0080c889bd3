package io.hypha.internal.replication;

/** Words the two failures, so that each says what became of the request. */
final class Failures {
  private Failures() {}

  static Outcome of(boolean mayHaveWritten, String why) {
    return mayHaveWritten
        ? new Outcome.InDoubt(why + "; the write may or may not have been applied")
        : notApplied(why);
  }

  static Outcome notApplied(String why) {
    return new Outcome.Unavailable(why + "; nothing was written");
  }
}
