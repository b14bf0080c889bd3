package io.hypha.internal.resp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Sends the same requests to Hypha and to a real Redis 7.0, and compares the replies' bytes. */
@Tag("system")
class SameAsRedisTest {
  private static final String SCRIPT =
      """
      PING; PING a; PING a b; ECHO ""; nonsense a "b\\r\\nc"; ""; GET; get a b; SELECT 99999999999
      SET k v EX 1000; TTL k; SET k w KEEPTTL; TTL k; APPEND k x; TTL k; SET k v; TTL k; PTTL k
      SETEX k 1000 1; INCR k; INCRBYFLOAT k 1.5; SETRANGE k 5 x; TTL k; GETSET k 1; TTL k; TTL no
      PSETEX k 1000000 v; TTL k; GETEX k PX 2000000; TTL k; GETEX k; TTL k; GETEX k PERSIST; TTL k
      SETEX k 0 v; PSETEX k -1 v; SETEX k x v; SET k v EX 0; SET k v PX 9223372036854775807
      SET k v EX 9223372036854775; SET k v EX 1 PX 1; SET k v EX x EX 1000; SET k v EX x NX XX
      GETEX k EX 0; GETEX no EX 0; GETEX k EX 1 PERSIST; GETEX k EX 9223372036854775807; TTL k
      EXPIRE k 2000 NX; EXPIRE k 2000 XX; EXPIRE k 1000 GT; EXPIRE k 1000 LT; TTL k; PERSIST k
      PERSIST k; EXPIRE k 1000 GT; PEXPIRE k 1000000 LT; TTL k; EXPIRE k x bad; EXPIRE no x
      EXPIRE k 9223372036854775807; EXPIRE k -9223372036854775807; PEXPIRE k 9223372036854775807
      EXPIRE k 0; EXISTS k; SET k v; PEXPIRE k -9223372036854775808; EXISTS k; EXPIRE k 1
      APPEND e ""; EXISTS e; SETRANGE f 5 ""; EXISTS f; GETRANGE e 0 -1; SET "" empty; GET ""; DEL ""
      MSET a; MSET a 1 b; MSETNX {s}a 1 {s}b; MSET a 1 a 2; GET a; DEL a a; DECRBY n -9223372036854775808
      SET x ohmytext; SET y mynewtext; LCS x y; LCS x y IDX; LCS x y LEN IDX; LCS x y IDX MINMATCHLEN
      LCS x y IDX MINMATCHLEN -3 WITHMATCHLEN; LCS x y MINMATCHLEN z; LCS x no IDX; LCS no no
      SETRANGE x 2000 text; SETRANGE y 900 ohmy; LCS x y LEN; LCS x y IDX
      DBSIZE; SELECT 1; DBSIZE; SET one 1; SCAN 0; SCAN 0 MATCH x*; SCAN 0 TYPE string COUNT 100
      SCAN 0 TYPE hash; SCAN x; SCAN 0 COUNT 0; SCAN 0 COUNT x; SCAN 0 MATCH; SCAN 0 what 1
      FLUSHDB now; FLUSHDB SYNC ASYNC; FLUSHDB async; DBSIZE; SELECT 0; DBSIZE; FLUSHALL SYNC; DBSIZE
      CLIENT; CLIENT what; CLIENT GETNAME; CLIENT SETNAME "a b"; CLIENT SETNAME app; CLIENT GETNAME
      CLIENT SETNAME; CLIENT SETNAME ""; CLIENT GETNAME; CLIENT ID 1; CLIENT LIST TYPE pubsub
      CLIENT LIST TYPE x; CLIENT LIST ID x; CLIENT LIST x; CLIENT KILL nobody; CLIENT KILL ID 0
      CLIENT KILL ID 99999; CLIENT KILL SKIPME x; INFO nothing; CONFIG GET appendonly; CONFIG GET
      HELLO 4; HELLO x; HELLO 3 what; HELLO 3 SETNAME; HELLO 3 AUTH a b; HELLO 3 SETNAME "a b"; GET no
      QUIT now
      """;

  private final ServedNode served = new ServedNode();
  private RedisProcess redis;

  @BeforeEach
  void start(@TempDir Path directory) throws IOException {
    redis = new RedisProcess(directory);
  }

  @AfterEach
  void stop() throws IOException {
    served.close();
    redis.close();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void edgeCasesGetTheSameReplies(int protocol) throws IOException {
    try (RawClient theirs = redis.connect()) {
      RawClient ours = greeted(theirs, protocol);
      for (String line : SCRIPT.lines().toList()) {
        String[] commands = line.split("; ", -1);
        String bytes = String.join("\r\n", commands) + "\r\n";
        theirs.send(bytes);
        ours.send(bytes);
        for (String command : commands) {
          assertSame(command, ours.read(), theirs.read());
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"2, 1", "3, 2"})
  void randomCommandsGetTheSameReplies(int protocol, long seed) throws IOException {
    RandomCommands random = new RandomCommands(seed);
    try (RawClient theirs = redis.connect()) {
      RawClient ours = greeted(theirs, protocol);
      for (int round = 0; round < 300; round++) {
        List<List<String>> commands = Stream.generate(random::next).limit(100).toList();
        String bytes = commands.stream().map(RawClient::frame).collect(Collectors.joining());
        theirs.send(bytes);
        ours.send(bytes);
        for (List<String> command : commands) {
          assertSame(String.join(" ", command), ours.read(), theirs.read());
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"*x\r\n", "*1\r\n:1\r\n", "*1\r\n$-2\r\n", "*1\r\n$600000000\r\n", "GET \"a\r\n"})
  void malformedFramesGetTheSameErrors(String bytes) throws IOException {
    try (RawClient theirs = redis.connect()) {
      RawClient ours = served.connect();
      theirs.send(bytes);
      ours.send(bytes);

      assertThat(ours.readToEnd()).isEqualTo(theirs.readToEnd());
    }
  }

  @Test
  void redisToolsWork() throws Exception {
    assertThat(
            tool(
                "redis-benchmark",
                "-n",
                "500",
                "-c",
                "4",
                "-P",
                "4",
                "-q",
                "-t",
                "ping,set,get,incr,mset"))
        .contains("PING_INLINE", "MSET")
        .doesNotContainIgnoringCase("warning", "error");
    assertThat(tool("redis-cli", "-3", "get", "counter:__rand_int__").strip()).isEqualTo("500");
    assertThat(tool("redis-cli", "--scan").lines())
        .containsExactlyInAnyOrder("key:__rand_int__", "counter:__rand_int__");
  }

  private String tool(String program, String... arguments) throws Exception {
    List<String> line =
        new ArrayList<>(List.of(program, "-h", "127.0.0.1", "-p", "" + served.server.port()));
    line.addAll(List.of(arguments));
    Process process = new ProcessBuilder(line).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
    return output;
  }

  /** Connects to Hypha, and has both servers speak a protocol. */
  private RawClient greeted(RawClient theirs, int protocol) throws IOException {
    RawClient ours = served.connect();
    String varying = "\\$\\d\r\n7\\.0\\.\\d+|id\r\n:\\d+";
    assertThat(ours.ask("HELLO " + protocol).replaceAll(varying, ""))
        .isEqualTo(theirs.ask("HELLO " + protocol).replaceAll(varying, ""));
    return ours;
  }

  private static void assertSame(String command, String ours, String theirs) {
    if (command.startsWith("KEYS")) {
      assertThat(ours.lines().sorted().toList())
          .as(command)
          .isEqualTo(theirs.lines().sorted().toList());
    } else if (command.startsWith("TTL") && !theirs.startsWith(":-")) {
      assertThat(number(ours)).as(command).isBetween(number(theirs) - 60, number(theirs) + 60);
    } else {
      assertThat(ours).as(command).isEqualTo(theirs);
    }
  }

  private static long number(String reply) {
    return Long.parseLong(reply.substring(1).strip());
  }
}
