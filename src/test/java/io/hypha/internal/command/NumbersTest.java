package io.hypha.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.OptionalLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NumbersTest {
  @Property(tries = 500, seed = "1")
  void everyLongIsReadBack(@ForAll long value) {
    assertThat(integer(Long.toString(value))).hasValue(value);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "-",
        "-0",
        "01",
        "+1",
        " 1",
        "1 ",
        "1.0",
        "9223372036854775808",
        "-9223372036854775809",
        "92233720368547758070"
      })
  void onlyThePlainSpellingIsAnInteger(String text) {
    assertThat(integer(text)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "0.1, 0.2, 0.3",
    "5.0e3, 2.0e2, 5200",
    "1, -1, 0",
    "-1e-30, 0, 0",
    "0x1.8p1, .5, 3.5",
    "18446744073709551616, 1, 18446744073709551616",
    "18446744073709551616, 3, 18446744073709551620"
  })
  void floatsAddInSixtyFourBits(String left, String right, String sum) {
    assertThat(fraction(left).plus(fraction(right)).toPlainString()).isEqualTo(sum);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "nan", " 1", "1e", "1e5000", "1e-5000", "1e999999999999", "0x"})
  void aFloatOutOfFormOrRangeIsRefused(String text) {
    assertThat(fraction(text)).isNull();
  }

  private static OptionalLong integer(String text) {
    return Integers.parse(text.getBytes(UTF_8), 0, text.length());
  }

  private static LongDouble fraction(String text) {
    return LongDouble.parse(text.getBytes(UTF_8), 0);
  }
}
