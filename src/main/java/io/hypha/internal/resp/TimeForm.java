package io.hypha.internal.resp;

import io.hypha.internal.command.Lifetime;
import java.util.Locale;

/** The four ways in which a command states a lifetime, named as the options of SET. */
enum TimeForm {
  EX(1_000, true),
  PX(1, true),
  EXAT(1_000, false),
  PXAT(1, false);

  private final long unitMillis;
  private final boolean relative;

  TimeForm(long unitMillis, boolean relative) {
    this.unitMillis = unitMillis;
    this.relative = relative;
  }

  /** The lifetime in an argument, which may be over already. */
  Lifetime read(Request request, int index) {
    long amount = request.integer(index);
    // This node's clock only rules out an overflow. The owner's clock sets the deadline.
    long base = relative ? System.currentTimeMillis() : 0;
    if (amount > (Long.MAX_VALUE - base) / unitMillis || amount < Long.MIN_VALUE / unitMillis) {
      throw invalid(request);
    }
    return relative ? Lifetime.ofMillis(amount * unitMillis) : Lifetime.until(amount * unitMillis);
  }

  Lifetime readPositive(Request request, int index) {
    if (request.integer(index) <= 0) {
      throw invalid(request);
    }
    return read(request, index);
  }

  private static ErrorReply invalid(Request request) {
    String command = request.word(0).toLowerCase(Locale.ROOT);
    return new ErrorReply("ERR invalid expire time in '" + command + "' command");
  }
}
