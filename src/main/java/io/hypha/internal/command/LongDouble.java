package io.hypha.internal.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The 80-bit floating point that Redis counts in on x86-64: {@code mantissa * 2^exponent}, rounded
 * to 64 bits. With a {@code double}, 0.1 + 0.2 would not print as 0.3.
 */
record LongDouble(BigInteger mantissa, int exponent) {
  static final LongDouble ZERO = new LongDouble(BigInteger.ZERO, 0);

  private static final int PRECISION = 64;
  private static final int MAX_MAGNITUDE = 16_384;
  private static final int MIN_EXPONENT = -16_445;
  private static final int MAX_TEXT = 5_119;
  private static final int DECIMALS = 17;

  /** Stands for either infinity: no sum that involves one is ever stored. */
  private static final LongDouble INFINITE = new LongDouble(BigInteger.ONE, MAX_MAGNITUDE);

  private static final Pattern INFINITY = Pattern.compile("(?i)[+-]?inf(inity)?");
  private static final Pattern DECIMAL =
      Pattern.compile("(?i)([+-]?)(\\d*+)\\.?+(\\d*+)(?:e([+-]?\\d++))?");
  private static final Pattern HEXADECIMAL =
      Pattern.compile("(?i)([+-]?)0x(\\p{XDigit}*+)\\.?+(\\p{XDigit}*+)(?:p([+-]?\\d++))?");

  /** Reads to the end of the array, as C does. Null if that is not a number, or is out of range. */
  static @Nullable LongDouble parse(byte[] bytes, int from) {
    if (bytes.length - from > MAX_TEXT) {
      return null;
    }
    String text = new String(bytes, from, bytes.length - from, ISO_8859_1);
    if (INFINITY.matcher(text).matches()) {
      return INFINITE;
    }
    Matcher parts = DECIMAL.matcher(text);
    boolean decimal = parts.matches();
    if (!decimal && !parts.usePattern(HEXADECIMAL).matches()) {
      return null;
    }
    String digits = parts.group(2) + parts.group(3);
    if (digits.isEmpty()) {
      return null;
    }
    BigInteger whole = new BigInteger(parts.group(1) + digits, decimal ? 10 : 16);
    if (whole.signum() == 0) {
      return ZERO;
    }
    BigInteger power = new BigInteger(parts.group(4) == null ? "0" : parts.group(4));
    // No number in range needs more, and a huge power would take long to compute.
    if (power.bitLength() > (decimal ? 14 : 16)) {
      return null;
    }
    int places = parts.group(3).length();
    LongDouble value =
        decimal
            ? ofDecimal(whole, power.intValue() - places)
            : rounded(whole, power.intValue() - 4 * places);
    return value.isFinite() && value.mantissa.signum() != 0 ? value : null;
  }

  private static LongDouble ofDecimal(BigInteger whole, int powerOfTen) {
    BigInteger scale = BigInteger.TEN.pow(Math.abs(powerOfTen));
    if (powerOfTen >= 0) {
      return rounded(whole.multiply(scale), 0);
    }
    // The quotient gets spare bits, and a last one that is set if anything remained.
    int shift = scale.bitLength() + PRECISION + 2;
    BigInteger[] division = whole.shiftLeft(shift).divideAndRemainder(scale);
    BigInteger remained = BigInteger.valueOf(division[1].signum());
    return rounded(division[0].shiftLeft(1).add(remained), -shift - 1);
  }

  /** Rounds to the nearest value, and a tie to the even one. */
  private static LongDouble rounded(BigInteger mantissa, int exponent) {
    BigInteger size = mantissa.abs();
    int excess = Math.max(size.bitLength() - PRECISION, MIN_EXPONENT - exponent);
    if (excess <= 0) {
      return new LongDouble(mantissa, exponent);
    }
    BigInteger kept = size.shiftRight(excess);
    if (size.testBit(excess - 1) && (kept.testBit(0) || size.getLowestSetBit() < excess - 1)) {
      kept = kept.add(BigInteger.ONE);
    }
    return new LongDouble(mantissa.signum() < 0 ? kept.negate() : kept, exponent + excess);
  }

  boolean isFinite() {
    return mantissa.abs().bitLength() + exponent <= MAX_MAGNITUDE;
  }

  LongDouble plus(LongDouble other) {
    if (!isFinite() || !other.isFinite()) {
      return INFINITE;
    }
    int common = Math.min(exponent, other.exponent);
    BigInteger sum =
        mantissa
            .shiftLeft(exponent - common)
            .add(other.mantissa.shiftLeft(other.exponent - common));
    return rounded(sum, common);
  }

  /** With at most 17 decimals, no exponent and no trailing zero. */
  String toPlainString() {
    if (exponent >= 0) {
      return mantissa.shiftLeft(exponent).toString();
    }
    BigDecimal divisor = new BigDecimal(BigInteger.ONE.shiftLeft(-exponent));
    return new BigDecimal(mantissa)
        .divide(divisor, DECIMALS, RoundingMode.HALF_EVEN)
        .stripTrailingZeros()
        .toPlainString();
  }
}
