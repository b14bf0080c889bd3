package io.hypha.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ' ',
      textBlock =
          """
          * '' true
          a*c abbc true
          a*c abcb false
          a?c ac false
          [a-c]x bx true
          [c-a]x bx true
          [^a-c]x bx false
          [^a-c]x dx true
          a\\*c a*c true
          a\\*c abc false
          [\\]] ] true
          [ab a true
          [] a false
          a\\ a\\ true
          """)
  void followsRedisSyntax(String pattern, String key, boolean matches) {
    assertThat(new Glob(bytes(pattern)).matches(bytes(key))).isEqualTo(matches);
  }

  @Property(tries = 2_000, seed = "1")
  void agreesWithTheEqualRegularExpression(@ForAll Random random) {
    List<String> globs = List.of("a", "b", "*", "?", "[ab]", "[^a]", "\\*");
    List<String> regexes = List.of("a", "b", ".*", ".", "[ab]", "[^a]", "\\*");
    int[] parts = random.ints(random.nextInt(6), 0, globs.size()).toArray();
    String glob = Arrays.stream(parts).mapToObj(globs::get).collect(Collectors.joining());
    String regex = Arrays.stream(parts).mapToObj(regexes::get).collect(Collectors.joining());
    String key =
        random
            .ints(random.nextInt(7), 0, 3)
            .mapToObj(i -> "ab*".substring(i, i + 1))
            .collect(Collectors.joining());

    assertThat(new Glob(bytes(glob)).matches(bytes(key)))
        .as("%s against %s", glob, key)
        .isEqualTo(key.matches(regex));
  }

  @Test
  void manyStarsTakeFewSteps() {
    Glob glob = new Glob(bytes("a*".repeat(50) + "b"));

    assertThat(glob.matches(bytes("a".repeat(200)))).isFalse();
    assertThat(glob.steps()).isLessThan(1_000);
  }

  @Test
  void aQuadraticMatchIsGivenUp() {
    Glob glob = new Glob(bytes("*" + "a".repeat(10_000) + "b"));

    assertThat(glob.matches(bytes("a".repeat(100_000)))).isFalse();
    assertThat(glob.gaveUp()).isTrue();
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
