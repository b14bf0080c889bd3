package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.LAYOUT;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.greeting;
import static io.hypha.internal.cluster.Runs.suspect;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GreetingFormatTest {
  private static final Greeting GREETING = Runs.hearing(greeting(A, alive(A), suspect(B)), B);
  private static final String JSON = new String(GreetingFormat.write(GREETING), UTF_8);

  @Test
  void greetingSurvivesTheTripWithOrWithoutACharter() {
    Greeting unchartered = Greeting.unchartered(A, LAYOUT, Set.of(A, B));

    assertThat(read(JSON)).isEqualTo(GREETING);
    assertThat(GreetingFormat.read(GreetingFormat.write(unchartered))).isEqualTo(unchartered);
  }

  @Test
  void unknownFieldIsSkippedAndUnknownVersionIsNamed() {
    assertThat(read(JSON.replaceFirst("\\{", "{\"later\":[1],"))).isEqualTo(GREETING);
    assertThatThrownBy(() -> read(JSON.replace("\"version\":3", "\"version\":4")))
        .hasMessage("its greeting has version 4, and this node reads version 3");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "null", "[]", "{", "{\"version\":3}", "HTTP/1.1 400 Bad Request"})
  void otherTextIsNoGreeting(String text) {
    assertThatThrownBy(() -> read(text)).hasMessage("its greeting is malformed");
  }

  @Test
  void greetingWithABadPartIsRefusedWhole() {
    for (String damaged :
        List.of(
            JSON.replace("\"name\":\"b\"", "\"name\":\"b\\nc\""),
            JSON.replace("\"seats\":[", "\"seats\":[null,"),
            JSON.replace("\"seats\":[[1,[", "\"seats\":[[1,[99,"))) {
      assertThatThrownBy(() -> read(damaged)).hasMessage("its greeting is malformed");
    }
  }

  private static Greeting read(String json) {
    return GreetingFormat.read(json.getBytes(UTF_8));
  }
}
