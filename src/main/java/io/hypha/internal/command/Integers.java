package io.hypha.internal.command;

import java.util.OptionalLong;

/** Whole numbers as text, in the one spelling that Redis takes for a counter or an argument. */
public final class Integers {
  public static final String NOT_AN_INTEGER = "value is not an integer or out of range";

  private Integers() {}

  /** Empty for a plus sign, a leading zero, a space, or more than 64 bits. */
  public static OptionalLong parse(byte[] text, int from, int to) {
    boolean negative = from < to && text[from] == '-';
    int first = negative ? from + 1 : from;
    if (first == to || (text[first] == '0' && to - from > 1)) {
      return OptionalLong.empty();
    }
    // Summed below zero, where there is room for one more value than above.
    long sum = 0;
    for (int i = first; i < to; i++) {
      int digit = text[i] - '0';
      if (digit < 0
          || digit > 9
          || sum < Long.MIN_VALUE / 10
          || sum * 10 < Long.MIN_VALUE + digit) {
        return OptionalLong.empty();
      }
      sum = sum * 10 - digit;
    }
    if (negative) {
      return OptionalLong.of(sum);
    }
    return sum == Long.MIN_VALUE ? OptionalLong.empty() : OptionalLong.of(-sum);
  }
}
