package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RequestParserTest {
  private static final int LIMIT = 300;

  @Property(tries = 300, seed = "1")
  void requestsAreTheSameHoweverTheBytesAreSplit(@ForAll Random random) {
    StringBuilder stream = new StringBuilder();
    List<Object> expected = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      List<String> words =
          Stream.generate(() -> word(random)).limit(1 + random.nextInt(20)).toList();
      switch (random.nextInt(5)) {
        case 0 -> {
          stream.append("GET  'a b' c\r\n");
          expected.add(List.of("GET", "a b", "c"));
        }
        case 1 -> stream.append(List.of("\r\n", "\n", "*0\r\n", "*-1\r\n").get(random.nextInt(4)));
        case 2 -> {
          stream.append(
              RawClient.frame(List.of("SET", "x".repeat(LIMIT + 1), "x".repeat(999), "")));
          expected.add("refused");
        }
        default -> {
          stream.append(RawClient.frame(words));
          expected.add(words);
        }
      }
    }
    int longestPiece = 1 << random.nextInt(12);

    assertThat(parse(stream.toString(), () -> 1 + random.nextInt(longestPiece)))
        .isEqualTo(expected);
  }

  @Property(tries = 2_000, seed = "1")
  void aDamagedStreamEndsInAnErrorOrParsesTheSameUnderAnySplit(@ForAll Random random) {
    StringBuilder stream =
        new StringBuilder(
            RawClient.frame(List.of("SET", "key", "value")).repeat(2) + "GET \"k\"\n");
    for (int i = 0; i < 2; i++) {
      stream.setCharAt(
          random.nextInt(stream.length()), "*$\r\n-09\"\\x".charAt(random.nextInt(10)));
    }

    assertThat(parse(stream.toString(), () -> 1)).isEqualTo(parse(stream.toString(), () -> 999));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          *x                     | invalid multibulk length
          *2147483648~           | invalid multibulk length
          *99999999999999999999  | invalid multibulk length
          *1~+                   | expected '$', got '+'
          *1~$-1~                | invalid bulk length
          *1~$01                 | invalid bulk length
          *1~$536870913~         | invalid bulk length
          *1~$1~ab               | a bulk string does not end where its length says
          GET "a~                | unbalanced quotes in request
          GET 'a'b~              | unbalanced quotes in request
          """)
  void aMalformedFrameFailsWithoutWaitingForMore(String bytes, String problem) {
    assertThat(parse(bytes.replace("~", "\r\n"), () -> 1))
        .containsExactly("ERR Protocol error: " + problem);
  }

  @Test
  void anEndlessLineIsCutOff() {
    assertThat(parse("a".repeat(InlineParser.MAX_LENGTH + 1), () -> 1_000))
        .containsExactly("ERR Protocol error: too big inline request");
  }

  @Test
  void inlineWordsMayBeQuotedAndEscaped() {
    assertThat(parse("a \"\\x41\\n\\\"\\xZ\" '\\'\\n' \"\" b\"c d\"\n", () -> 3))
        .containsExactly(List.of("a", "A\n\"xZ", "'\\n", "", "bc d"));
  }

  @Test
  void aDeclaredLengthIsNotAllocated() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    ByteBuf header = Unpooled.copiedBuffer("*1000000\r\n$500000000\r\nabc", ISO_8859_1);
    RequestParser parser = new RequestParser();
    long before = threads.getCurrentThreadAllocatedBytes();

    Request request = parser.next(header, RequestParser.MAX_DECLARED_LENGTH);

    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(1 << 20);
    assertThat(request).isNull();
  }

  @Test
  void aRequestOfManyAllowedArgumentsIsBoundedToo() {
    int size = 1 << 20;
    RequestParser parser = new RequestParser();
    ByteBuf argument = Unpooled.copiedBuffer(RawClient.bulk("x".repeat(size)), ISO_8859_1);
    parser.next(Unpooled.copiedBuffer("*1000\r\n", ISO_8859_1), size);

    assertThatThrownBy(
            () -> {
              for (int i = 0; i <= RequestParser.MAX_EXTRA_WEIGHT / size; i++) {
                parser.next(argument.slice(), size);
              }
            })
        .hasMessageStartingWith("ERR the request is over the limit");
  }

  private static String word(Random random) {
    byte[] bytes = new byte[random.nextInt(4) == 0 ? random.nextInt(LIMIT + 1) : random.nextInt(4)];
    random.nextBytes(bytes);
    return new String(bytes, ISO_8859_1);
  }

  /** Each request as its words, and each error as a string. */
  private static List<Object> parse(String stream, Supplier<Integer> pieceLength) {
    RequestParser parser = new RequestParser();
    List<Object> parsed = new ArrayList<>();
    ByteBuf all = Unpooled.copiedBuffer(stream, ISO_8859_1);
    while (all.isReadable()) {
      ByteBuf piece = all.readSlice(Math.min(pieceLength.get(), all.readableBytes()));
      while (piece.isReadable()) {
        try {
          Request request = parser.next(piece, LIMIT);
          if (request != null) {
            parsed.add(
                IntStream.range(0, request.size()).mapToObj(i -> request.text(i, LIMIT)).toList());
          }
        } catch (ErrorReply error) {
          parsed.add(error.endsConnection() ? error.line() : "refused");
          if (error.endsConnection()) {
            return parsed;
          }
        }
      }
    }
    return parsed;
  }
}
