package io.hypha.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.bench.Walk.Command;
import io.hypha.bench.Walk.Share;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplyCheckingTest {
  private static final String OK = "+OK\r\n";
  private static final long SECOND = 1_000_000_000;

  private final KeySpace space = new KeySpace("key:");
  private final Share share = new Share(space, new int[] {42});

  @Test
  void repliesAreFoundWhereverTheStreamIsCut() {
    byte[] stream = "+OK\r\n$4\r\na\r\nb\r\n$-1\r\n$0\r\n\r\n-ERR no\r\n".getBytes(US_ASCII);
    for (int cut = 1; cut <= stream.length; cut++) {
      Reply reply = new Reply();
      List<String> found = new ArrayList<>();
      for (int at = 0; at < stream.length; at += cut) {
        reply.space().put(stream, at, Math.min(cut, stream.length - at));
        while (reply.next()) {
          found.add(reply.toString());
        }
      }
      assertThat(found).containsExactly("+OK", "$4 a b", "$-1", "$0", "-ERR no");
      assertThat(reply.isFollowed()).isFalse();
    }
  }

  @Test
  void aReadMustReturnWhatWasWritten() {
    String set = exchange(Walk.once(Command.SET, share), OK, 0);
    String header = "*3\r\n$3\r\nSET\r\n$13\r\nkey:000000042\r\n";
    assertThat(set).startsWith(header + "$100\r\n").hasSize(header.length() + 108);

    String get = exchange(Walk.once(Command.GET, share), set.substring(header.length()), 0);
    assertThat(get).isEqualTo("*2\r\n$3\r\nGET\r\n$13\r\nkey:000000042\r\n");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-TIMEOUT maybe\r\n", "-NOREPLICAS no\r\n", "$-1\r\n", "+OKAY\r\n", "\n"})
  void anythingButOkFailsAWrite(String reply) {
    assertFails(Walk.once(Command.SET, share), reply, 0);
  }

  @Test
  void aMissingStaleOrForeignValueFailsARead() {
    exchange(Walk.once(Command.SET, share), OK, 0);
    exchange(Walk.once(Command.SET, share), OK, 0);

    exchange(Walk.once(Command.GET, share), value(42, 2), 0);
    for (String wrong : List.of("$-1\r\n", value(42, 1), value(43, 2), OK)) {
      assertFails(Walk.once(Command.GET, share), wrong, 0);
    }
  }

  @Test
  void noKeyIsLeftOutOfASplitOrGivenToTwoClients() {
    List<Share> parts = new Share(space, new int[10]).split(3);
    assertThat(parts).extracting(Share::from).containsExactly(0, 3, 6);
    assertThat(parts).extracting(Share::to).containsExactly(3, 6, 10);
  }

  @Test
  void aPauseLastsThroughErrorsUntilTheWriteIsAcknowledged() {
    Probe probe = new Probe(space, SECOND);
    String first = exchange(probe, "-TIMEOUT maybe\r\n", 0);
    exchange(probe, "-NOREPLICAS no\r\n", 2 * SECOND);
    exchange(probe, "-NOREPLICAS no\r\n", 2 * SECOND);

    assertThat(exchange(probe, OK, 3 * SECOND)).isEqualTo(first);
    assertThat(probe.longestPause()).isEqualTo(Duration.ofSeconds(3));
    assertThat(List.of(probe.acknowledged(), probe.notApplied(), probe.inDoubt()))
        .containsExactly(1, 2, 1);
    assertThat(probe.ask(ByteBuffer.allocate(256), 3 * SECOND)).isFalse();
  }

  @Test
  void aRangeThatNeverComesBackFailsTheRun() {
    Probe probe = new Probe(space, SECOND);
    exchange(probe, "-NOREPLICAS no\r\n", 0);
    assertFails(probe, "-NOREPLICAS no\r\n", Generator.PATIENCE.toNanos());
  }

  @Test
  void losingAnAcknowledgedWriteFailsTheRun() {
    Probe probe = new Probe(space, SECOND);
    exchange(probe, OK, 0);
    exchange(probe, OK, 0);

    Walk readBack = probe.readBack();
    exchange(readBack, value(0, 0), 0);
    assertFails(readBack, "$-1\r\n", 0);
  }

  private String value(int key, int version) {
    return new String(space.value(key, version), US_ASCII);
  }

  private static void assertFails(Script script, String reply, long now) {
    assertThatThrownBy(() -> exchange(script, reply, now))
        .isInstanceOf(RunFailure.class)
        .hasMessageContaining("was answered with");
  }

  /** Answers the script's next request, and returns that request. */
  private static String exchange(Script script, String answer, long now) {
    ByteBuffer request = ByteBuffer.allocate(256);
    assertThat(script.ask(request, now)).isTrue();
    Reply reply = new Reply();
    reply.space().put(answer.getBytes(US_ASCII));
    assertThat(reply.next()).isTrue();
    script.check(reply, now);
    return new String(request.array(), 0, request.position(), US_ASCII);
  }
}
