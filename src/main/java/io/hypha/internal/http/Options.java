package io.hypha.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Integers;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.replication.Level;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses the options of a request, which are spelt alike in a query and in JSON. */
final class Options {
  private static final Pattern TTL = Pattern.compile("(\\d{1,18}(?:\\.\\d{1,9})?) ?([a-z]*)");
  private static final Map<String, Long> UNIT_MILLIS =
      Map.of("ms", 1L, "", 1_000L, "s", 1_000L, "m", 60_000L, "h", 3_600_000L, "d", 86_400_000L);

  private Options() {}

  static Lifetime lifetime(String ttl) {
    Matcher parts = TTL.matcher(ttl);
    Long unit = parts.matches() ? UNIT_MILLIS.get(parts.group(2)) : null;
    if (unit == null) {
      throw Problem.badRequest(
          "ttl "
              + Problem.quote(ttl)
              + " is not a time to live; write it as 500ms, 30s, 5m, 2h or 7d");
    }
    BigDecimal millis = new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(unit));
    try {
      return Lifetime.of(Duration.ofMillis(millis.setScale(0, RoundingMode.UP).longValueExact()));
    } catch (ArithmeticException | IllegalArgumentException e) {
      throw Problem.badRequest(
          "ttl "
              + Problem.quote(ttl)
              + " is zero or too long; leave it out for a key that never expires");
    }
  }

  /** The condition that a key has a version, or with 0 that it is absent. */
  static Condition version(String text) {
    long version =
        whole(text)
            .orElseThrow(
                () ->
                    Problem.badRequest(
                        "version "
                            + Problem.quote(text)
                            + " is not valid; give one that a reply named, or 0 for a key that must be absent"));
    return version == 0 ? Condition.ABSENT : Condition.versionIn(List.of(version));
  }

  static Level level(String text) {
    for (Level level : Level.values()) {
      if (level.name().equalsIgnoreCase(text)) {
        return level;
      }
    }
    throw Problem.badRequest(
        "consistency "
            + Problem.quote(text)
            + " is not a level; use one, fastest, owner, quorum or all");
  }

  /** Empty for the first page. */
  static Optional<Long> cursor(Target target) {
    return target
        .text("cursor")
        .filter(text -> !text.isEmpty())
        .map(text -> whole(text).orElseThrow(() -> badCursor(text)));
  }

  static Problem badCursor(String text) {
    return Problem.badRequest("cursor " + Problem.quote(text) + " is not one that a page returned");
  }

  /** The size of a page, which by default is the most. */
  static int limit(Target target, int most) {
    return number(target, "limit", 1, most).orElse(most);
  }

  static Optional<Integer> number(Target target, String name, int least, int most) {
    return target
        .text(name)
        .map(
            text -> {
              long number = whole(text).orElse(-1);
              if (number < least || number > most) {
                throw Problem.badRequest(
                    name
                        + " "
                        + Problem.quote(text)
                        + " is not a number from "
                        + least
                        + " to "
                        + most);
              }
              return (int) number;
            });
  }

  /** The number that this text is the plain decimal form of, if it fits a long. */
  static OptionalLong whole(String text) {
    byte[] digits = text.getBytes(UTF_8);
    long number = Integers.parse(digits, 0, digits.length).orElse(-1);
    return number < 0 ? OptionalLong.empty() : OptionalLong.of(number);
  }
}
