package io.hypha.internal.resp;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;

/** The options of SET and GETEX. One may be repeated, but none may contradict another. */
final class WriteOptions {
  private final Request request;
  private String presence = "";
  private String timing = "";
  private int timeIndex;
  private boolean fetches;

  private WriteOptions(Request request) {
    this.request = request;
  }

  static WriteOptions ofSet(Request request) {
    WriteOptions options = new WriteOptions(request);
    int at = 3;
    while (at < request.size()) {
      String word = request.word(at);
      switch (word) {
        case "NX", "XX" -> options.presence = agreeing(options.presence, word);
        case "GET" -> options.fetches = true;
        case "KEEPTTL" -> options.timing = agreeing(options.timing, word);
        default -> at = options.readTime(word, at);
      }
      at++;
    }
    return options;
  }

  static WriteOptions ofGetEx(Request request) {
    WriteOptions options = new WriteOptions(request);
    int at = 2;
    while (at < request.size()) {
      String word = request.word(at);
      if (word.equals("PERSIST")) {
        options.timing = agreeing(options.timing, word);
      } else {
        at = options.readTime(word, at);
      }
      at++;
    }
    return options;
  }

  /** Whether a SET has the option GET, found without checking the others. */
  static boolean mayFetch(Request request) {
    for (int at = 3; at < request.size(); at++) {
      if (request.bytes(at).length == 3 && request.word(at).equals("GET")) {
        return true;
      }
    }
    return false;
  }

  boolean fetches() {
    return fetches;
  }

  Condition condition() {
    return switch (presence) {
      case "NX" -> Condition.ABSENT;
      case "XX" -> Condition.PRESENT;
      default -> Condition.ALWAYS;
    };
  }

  /** The time is checked only now, since Redis reports every error of syntax before it. */
  Lifetime lifetimeOr(Lifetime unstated) {
    return switch (timing) {
      case "" -> unstated;
      case "KEEPTTL" -> Lifetime.KEEP;
      case "PERSIST" -> Lifetime.FOREVER;
      default -> TimeForm.valueOf(timing).readPositive(request, timeIndex);
    };
  }

  private int readTime(String word, int at) {
    switch (word) {
      case "EX", "PX", "EXAT", "PXAT" -> timing = agreeing(timing, word);
      default -> throw ErrorReply.syntax();
    }
    timeIndex = request.valueOf(at);
    return timeIndex;
  }

  private static String agreeing(String earlier, String word) {
    if (!earlier.isEmpty() && !earlier.equals(word)) {
      throw ErrorReply.syntax();
    }
    return word;
  }
}
