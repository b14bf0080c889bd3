package io.hypha.internal.node;

import static java.util.stream.Collectors.joining;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigValueFactory;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;

/**
 * A key with the text that one source gave it. Each reading either yields a valid value or throws a
 * {@link SettingsException} that names the key and the source.
 *
 * @param source where the user wrote it: a flag, a variable, or a file and line
 */
record Setting(String key, String text, String source) {
  Setting {
    text = text.strip();
  }

  int integer(int min, int max) {
    return integer(min, max, "a whole number from " + min + " to " + max);
  }

  int integer(int min, int max, String expected) {
    int value = parse(Integer::parseInt, expected);
    require(value >= min && value <= max, expected);
    return value;
  }

  int powerOfTwo(int max) {
    String expected = "a power of two from 1 to " + max;
    int value = integer(1, max, expected);
    require(Integer.bitCount(value) == 1, expected);
    return value;
  }

  double number(double min, double max) {
    String expected = "a number from " + min + " to " + max;
    double value = parse(Double::parseDouble, expected);
    require(value >= min && value <= max, expected);
    return value;
  }

  boolean flag() {
    return parse(value -> hocon(value.toLowerCase(Locale.ROOT)).getBoolean("v"), "true or false");
  }

  Duration duration() {
    return duration("10ms", "1h");
  }

  /** HOCON takes a bare number for milliseconds, which whoever writes "5" seldom means. */
  Duration duration(String min, String max) {
    String expected =
        "a duration from %s to %s, with its unit, such as 5s or 500ms".formatted(min, max);
    require(text.matches(".*[a-z]"), expected);
    return within(time -> hocon(time).getDuration("v"), min, max, expected);
  }

  int size(int maxMebibytes) {
    String max = maxMebibytes + "MiB";
    return (int) size("1B", max, "a size from 1B to " + max + ", such as 512KiB");
  }

  long size(String min, String max, String expected) {
    return within(size -> hocon(size).getBytes("v"), min, max, expected);
  }

  /** Empty for {@code off}. */
  Optional<Setting> unlessOff() {
    return is("off") ? Optional.empty() : Optional.of(this);
  }

  <E extends Enum<E>> E choice(List<E> choices) {
    for (E choice : choices) {
      if (is(choice.name())) {
        return choice;
      }
    }
    throw invalid(
        choices.stream()
            .map(choice -> choice.name().toLowerCase(Locale.ROOT))
            .collect(joining(", ", "one of ", "")));
  }

  boolean is(String word) {
    return text.equalsIgnoreCase(word);
  }

  <T> T parse(Function<String, T> parser, String expected) {
    try {
      return parser.apply(text);
    } catch (IllegalArgumentException | ConfigException e) {
      throw invalid(expected);
    }
  }

  void require(boolean holds, String expected) {
    if (!holds) {
      throw invalid(expected);
    }
  }

  SettingsException invalid(String expected) {
    return new SettingsException("bad setting " + this + ": expected " + expected);
  }

  @Override
  public String toString() {
    return key + " = \"" + text + "\" (from " + source + ")";
  }

  /** The bounds are spelt as a user would spell them, so that the error can quote them. */
  private <T extends Comparable<T>> T within(
      Function<String, T> parser, String min, String max, String expected) {
    T value = parse(parser, expected);
    require(
        value.compareTo(parser.apply(min)) >= 0 && value.compareTo(parser.apply(max)) <= 0,
        expected);
    return value;
  }

  private static Config hocon(String value) {
    return ConfigValueFactory.fromAnyRef(value).atKey("v");
  }
}
