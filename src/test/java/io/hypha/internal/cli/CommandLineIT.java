package io.hypha.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.hypha.Codecs;
import io.hypha.Hypha;
import io.hypha.Program;
import io.hypha.Program.Ended;
import io.hypha.internal.link.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The server jar, run as a user runs it, around one {@code hypha dev}. */
class CommandLineIT {
  private static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();
  private static final String JAR = Path.of("target/hypha-server.jar").toAbsolutePath().toString();
  private static final String PEER_ONLY = "server --resp-port off --http-port off --cluster-port 0";

  @TempDir static Path directory;
  private static Program dev;
  private static String greeting;
  private static List<String> urls;
  private static String seed;

  @BeforeAll
  static void startDev() throws IOException {
    int port = threeFreeClusterPorts();
    seed = "127.0.0.1:" + port;
    dev =
        start(
            Map.of("HYPHA_REQUEST_TIMEOUT", "30s", "HYPHA_LINK_TIMEOUT", "15s"),
            "dev --resp-port 0 --http-port 0 --cluster-port " + port);
    greeting = dev.awaitOutput("Ctrl-C");
    urls = found("node-\\d +\\S+ +(http://\\S+)");
    assertThat(urls).hasSize(3).doesNotHaveDuplicates();
  }

  @AfterAll
  static void devStopsCleanlyAndNeverWarned() throws Exception {
    try (Program running = dev) {
      Ended ended = running.stop();

      assertThat(ended.status()).isZero();
      assertThat(ended.err()).isEmpty();
    }
  }

  @Test
  void keyPutThroughOneNodeIsReadThroughAnotherAndDeletedThroughTheThird() throws Exception {
    String key = "../a+b?c=%41#d";
    // Names a file, and must be stored as it is all the same.
    String value = "@" + Files.writeString(directory.resolve("arguments"), "--help").getFileName();

    assertThat(hypha("put " + key + " " + value + " --ttl 1h --bucket db2 --url " + urls.get(0)))
        .isEqualTo(new Ended(0, "OK\n", ""));
    assertThat(hypha("get " + key + " --bucket db2 --url " + urls.get(1)))
        .isEqualTo(new Ended(0, value + "\n", ""));
    JsonNode json =
        new ObjectMapper()
            .readTree(hypha("get " + key + " --json --bucket db2 --url " + urls.get(1)).out());
    assertThat(json.path("key").asText()).isEqualTo(key);
    assertThat(json.path("value").asText()).isEqualTo(value);
    assertThat(json.path("version").asLong()).isPositive();
    assertThat(hypha("del " + key + " --bucket db2 --url " + urls.get(2)).status()).isZero();
    assertFails(hypha("get " + key + " --bucket db2 --url " + urls.get(0)), 1, "no such key");
  }

  @Test
  void statusShowsEveryNodeOfTheCluster() throws Exception {
    Ended ended = hypha("status --url " + urls.get(1));

    assertThat(ended.status()).as(ended.err()).isZero();
    assertThat(ended.out().lines())
        .filteredOn(line -> line.matches("node-\\d +alive .*"))
        .hasSize(3);
  }

  @Test
  @Tag("system")
  void printedCommandsWorkAndAnEmbeddedNodeReadsTheSameKey() throws Exception {
    assertThat(run(found("  (redis-cli .*)").get(0)).out()).isEqualTo("OK\n");
    assertThat(run(found("  (curl .*)").get(0) + " --noproxy *").out()).isEqualTo("hello");
    assertThat(hypha(found("  bin/hypha (.*)").get(0)).out()).isEqualTo("hello\n");

    try (Hypha node = Hypha.builder().seeds(seed).start()) {
      assertThat(node.bucket("default", Codecs.string(), Codecs.string()).get("greeting"))
          .contains("hello");
    }
  }

  @Test
  void serverStartsWithoutAWarningAndExitsZeroOnSigterm() throws Exception {
    String command = "server --resp-port 0 --http-port 0 --cluster-port 0 --seeds " + seed;
    try (Program server = start(Map.of(), command)) {
      server.awaitOutput("is ready");
      Ended ended = server.stop();

      assertThat(ended.status()).isZero();
      assertThat(ended.err().lines())
          .allMatch(line -> line.contains(" INFO "))
          .noneMatch(line -> line.contains("link to"))
          // How far the join's rebalance gets before the node has stopped is a race.
          .filteredOn(line -> !line.contains(" Rebalancing: "))
          .hasSizeLessThan(10);
    }
  }

  @ParameterizedTest
  @CsvSource({"--set ranges=8, 256", "--id node-2, id node-2 is in use"})
  void serverThatCanNeverJoinExitsOneWithTheReason(String mistake, String reason) throws Exception {
    Ended ended = hypha(PEER_ONLY + " --seeds " + seed + " " + mistake);

    assertThat(ended.status()).isEqualTo(1);
    assertThat(ended.err().lines().toList())
        .last()
        .asString()
        .startsWith("hypha: ")
        .contains(reason);
    assertThat(ended.err()).doesNotContain("\tat ");
  }

  @Test
  void takenPortIsOneLine() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      int port = taken.getLocalPort();
      String command = "dev --nodes 1 --resp-port 0 --cluster-port " + freePort();

      assertFails(hypha(command + " --http-port " + port), 1, "127.0.0.1:" + port);
    }
  }

  @Test
  void clientTellsABadRequestFromAnAbsentNode() throws Exception {
    assertFails(hypha("put k v --ttl soon --url " + urls.get(0)), 2, "soon");
    assertFails(hypha("get k --url 127.0.0.1:" + freePort()), 1, "cannot connect");
  }

  @ParameterizedTest
  @CsvSource({
    "sever, did you mean server?",
    "server --resp-prot 1, --resp-prot",
    "server --set replcas=2, nearest valid one is replicas",
    "server --weight heavy, (from --weight)",
    "server --config absent.conf, no such file",
    "server --host 0.0.0.0, --insecure",
    "server --host 0.0.0.0 --insecure --seeds 127.0.0.1:7355, --advertise",
    "dev --nodes 0, --nodes",
    "put k, VALUE",
    "get k --url ftp://127.0.0.1, --url"
  })
  void wrongUsageIsOneLineAndStatusTwo(String command, String mention) throws Exception {
    assertFails(hypha(command), 2, mention);
  }

  @Test
  void unknownVariableStopsTheStart() throws Exception {
    try (Program server = start(Map.of("HYPHA_REPLICA", "2"), "server")) {
      assertFails(server.awaitEnd(), 2, "HYPHA_REPLICAS");
    }
  }

  @Test
  void versionAndHelpGoToStandardOutput() throws Exception {
    assertThat(hypha("--version").out()).matches("hypha \\d+\\.\\d+\\.\\d+\\S*\n");
    Ended help = hypha("server --help");

    assertThat(help.status()).isZero();
    assertThat(help.out()).contains("--seeds", "--insecure", "--set");
  }

  private static void assertFails(Ended ended, int status, String mention) {
    assertThat(ended.err()).startsWith("hypha: ").contains(mention).hasLineCount(1);
    assertThat(ended.status()).isEqualTo(status);
  }

  private static Ended hypha(String arguments) throws Exception {
    try (Program program = start(Map.of(), arguments)) {
      return program.awaitEnd();
    }
  }

  private static Ended run(String command) throws Exception {
    try (Program program = new Program(directory, Map.of(), List.of(command.split(" ")))) {
      return program.awaitEnd();
    }
  }

  private static Program start(Map<String, String> environment, String arguments)
      throws IOException {
    Stream<String> java =
        Stream.of(
            JAVA, "-XX:TieredStopAtLevel=1", "-Dsun.misc.unsafe.memory.access=allow", "-jar", JAR);
    return new Program(
        directory, environment, Stream.concat(java, Stream.of(arguments.split(" "))).toList());
  }

  private static List<String> found(String regex) {
    return Pattern.compile(regex).matcher(greeting).results().map(r -> r.group(1)).toList();
  }

  private static int threeFreeClusterPorts() {
    while (true) {
      int first = freePort();
      if (freePort() == first + 1 && freePort() == first + 2) {
        return first;
      }
    }
  }

  private static int freePort() {
    return Ports.freeClusterPort("127.0.0.1");
  }
}
