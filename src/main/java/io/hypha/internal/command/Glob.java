package io.hypha.internal.command;

/**
 * Matches keys against a Redis pattern: {@code *}, {@code ?}, {@code [a-z]}, {@code [^a]} and
 * {@code \x}. Only the latest star is ever retried, so no pattern takes exponential time. The steps
 * are counted too, and the matcher gives up after a few milliseconds' worth.
 */
final class Glob {
  private static final int MAX_STEPS = 4 << 20;
  private static final int MISMATCH = -1;

  private final byte[] pattern;
  private long steps;

  Glob(byte[] pattern) {
    this.pattern = pattern;
  }

  /** The pattern of the keys that start with these bytes. */
  static byte[] startingWith(byte[] prefix) {
    byte[] pattern = new byte[2 * prefix.length + 1];
    for (int i = 0; i < prefix.length; i++) {
      pattern[2 * i] = '\\';
      pattern[2 * i + 1] = prefix[i];
    }
    pattern[pattern.length - 1] = '*';
    return pattern;
  }

  /** The steps of every match so far. */
  long steps() {
    return steps;
  }

  /** If so, some answer of {@link #matches} was not to be trusted. */
  boolean gaveUp() {
    return steps > MAX_STEPS;
  }

  boolean matches(byte[] key) {
    int at = 0;
    int matched = 0;
    int afterStar = MISMATCH;
    int starEnd = 0;
    while (++steps <= MAX_STEPS) {
      if (at < pattern.length && pattern[at] == '*') {
        afterStar = ++at;
        starEnd = matched;
        if (at == pattern.length) {
          return true;
        }
      } else if (matched == key.length) {
        return at == pattern.length;
      } else {
        at = at == pattern.length ? MISMATCH : step(at, key[matched++]);
        if (at == MISMATCH) {
          if (afterStar == MISMATCH) {
            return false;
          }
          at = afterStar;
          matched = ++starEnd;
        }
      }
    }
    return false;
  }

  /** Where the pattern goes on if its element at an index takes this byte. */
  private int step(int at, byte actual) {
    if (pattern[at] == '?') {
      return at + 1;
    } else if (pattern[at] == '[') {
      return stepOverClass(at + 1, actual);
    }
    int literal = pattern[at] == '\\' && at + 1 < pattern.length ? at + 1 : at;
    return pattern[literal] == actual ? literal + 1 : MISMATCH;
  }

  /** As in Redis, a class that is not closed ends with the pattern, and bytes have a sign. */
  private int stepOverClass(int start, byte actual) {
    boolean negated = start < pattern.length && pattern[start] == '^';
    boolean member = false;
    int at = negated ? start + 1 : start;
    while (at < pattern.length && pattern[at] != ']') {
      if (pattern[at] == '\\' && at + 1 < pattern.length) {
        member |= pattern[at + 1] == actual;
        at += 2;
      } else if (at + 2 < pattern.length && pattern[at + 1] == '-') {
        member |=
            Math.min(pattern[at], pattern[at + 2]) <= actual
                && actual <= Math.max(pattern[at], pattern[at + 2]);
        at += 3;
      } else {
        member |= pattern[at++] == actual;
      }
    }
    steps += at - start;
    return member == negated ? MISMATCH : Math.min(at + 1, pattern.length);
  }
}
