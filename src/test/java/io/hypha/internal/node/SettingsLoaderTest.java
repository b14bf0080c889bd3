package io.hypha.internal.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.link.Address;
import io.hypha.internal.rebalance.RebalancePolicy;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.TransferPolicy;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.regex.Pattern;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SettingsLoaderTest {
  private final SettingsLoader loader = new SettingsLoader();
  @TempDir Path directory;

  @Test
  void defaultsDescribeASafeClusterOfOne() {
    Settings settings = loader.load();

    assertThat(settings.host()).isEqualTo("127.0.0.1").isEqualTo(settings.advertise());
    assertThat(settings.respPort()).hasValue(6379);
    assertThat(settings.httpPort()).hasValue(8080);
    assertThat(settings.clusterPort()).isEqualTo(7355);
    assertThat(settings.seeds()).isEmpty();
    assertThat(settings.layout()).isEqualTo(new Layout(256, 3, Layout.Strategy.RING, 128));
    assertThat(settings.requestTimeout()).hasSeconds(5);
    assertThat(settings.linkTimeout()).hasSeconds(2);
    assertThat(settings.buckets()).hasSize(16);
    assertThat(bucket(settings, "default"))
        .isEqualTo(
            new BucketPolicy("default", Level.QUORUM, Level.OWNER, 64 << 20, 1, OptionalInt.of(0)));
    assertThat(bucket(settings, "db15").database()).hasValue(15);
  }

  @Test
  void rangesMoveByThemselvesAndNoLossIsAcceptedByDefault() throws IOException {
    Settings settings =
        loader.file(write("hypha { rebalance {}, transfer {}, buckets {} }")).load();
    Duration half = Duration.ofSeconds(30);

    assertThat(settings.founders()).isEmpty();
    assertThat(settings.rebalance())
        .isEqualTo(
            new RebalancePolicy(
                true, half, Duration.ofSeconds(2), half, Duration.ofMinutes(1), Optional.empty()));
    assertThat(settings.transfer())
        .isEqualTo(new TransferPolicy(1000, 128 << 10, half, 4, 0, true, true));
  }

  @Test
  void movementIsSetFromAnyLayerAndAbsencesMayLastDays() throws IOException {
    Settings settings =
        loader
            .file(write("hypha { replace-after = 24h, rebalance { writes = off, debounce = 0s } }"))
            .environment(
                Map.of(
                    "HYPHA_ACCEPT_LOSS_AFTER", "7d",
                    "HYPHA_TRANSFER_THROTTLE", "10MiB",
                    "HYPHA_BUCKETS_CARTS_MIN_REPLICAS", "3"))
            .set("founders", "5")
            .load();

    assertThat(settings.rebalance().replaceAfter()).hasDays(1);
    assertThat(settings.rebalance().acceptLossAfter()).contains(Duration.ofDays(7));
    assertThat(settings.rebalance().debounce()).isZero();
    assertThat(settings.transfer().bytesPerSecond()).isEqualTo(10 << 20);
    assertThat(settings.transfer().readsWhileMoving()).isTrue();
    assertThat(settings.transfer().writesWhileMoving()).isFalse();
    assertThat(settings.founders()).hasValue(5);
    assertThat(bucket(settings, "carts").minReplicas()).isEqualTo(3);
  }

  @Test
  void flagsBeatTheEnvironmentWhichBeatsTheFileWhichBeatsDefaults() throws IOException {
    Settings settings =
        loader
            .set("replicas", "5")
            .environment(Map.of("HYPHA_REPLICAS", "4", "HYPHA_REQUEST_TIMEOUT", "750ms"))
            .file(write("hypha { replicas = 2, request-timeout = 9s, ranges = 64, id = 007 }"))
            .byDefault("ranges", "8")
            .byDefault("resp-port", "off")
            .load();

    assertThat(settings.layout().replicas()).isEqualTo(5);
    assertThat(settings.requestTimeout()).isEqualTo(Duration.ofMillis(750));
    assertThat(settings.layout().ranges()).isEqualTo(64);
    assertThat(settings.id()).contains(new NodeId("007"));
    assertThat(settings.respPort()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "replcas, replicas",
    "request_timeout, request-timeout",
    "throttle, transfer.throttle",
    "timeout, link-timeout",
    "buckets.carts.wirte, buckets.carts.write",
    "bucket.carts.read, buckets.carts.read"
  })
  void unknownKeyNamesItsSourceAndTheNearestValidKey(String key, String nearest) {
    assertRefused(() -> loader.set(key, "1"), key, "--set", "nearest valid one is " + nearest);
  }

  @Test
  void unknownKeyInAFileNamesItsLine() throws IOException {
    Path file = write("hypha {\n  rnages = 8\n}");
    assertRefused(() -> loader.file(file), "rnages", file + ": 2", "is ranges");
  }

  @Test
  void unknownVariableNamesTheNearestVariable() {
    loader.environment(Map.of("HYPHA_REQUEST_TIMEOUTS", "1s"));
    assertRefused(loader::load, "HYPHA_REQUEST_TIMEOUTS", "is HYPHA_REQUEST_TIMEOUT");
  }

  @Test
  void variablesOfKubernetesAndOfTheLauncherAreNotSettings() {
    loader.environment(
        Map.of(
            "HYPHA_JAVA_OPTS", "-Xmx1g",
            "HYPHA_SERVICE_HOST", "10.0.0.11",
            "HYPHA_SERVICE_PORT_RESP", "6379",
            "HYPHA_PORT", "tcp://10.0.0.11:6379",
            "HYPHA_PORT_6379_TCP_ADDR", "10.0.0.11",
            "HYPHA_RESP_PORT", "tcp://10.0.0.12:7000",
            "HYPHA_HTTP_PORT", "9090",
            "PATH", "/bin"));

    assertThat(loader.load().respPort()).hasValue(6379);
    assertThat(loader.load().httpPort()).hasValue(9090);
  }

  @Test
  void variableFindsADeclaredBucketOrDeclaresOne() throws IOException {
    Settings settings =
        loader
            .file(write("hypha.buckets.Big-Carts {}"))
            .environment(
                Map.of(
                    "HYPHA_BUCKETS_BIG_CARTS_MAX_VALUE_SIZE", "1KiB",
                    "HYPHA_BUCKETS_PAGE_VIEWS_WRITE", "one"))
            .load();

    assertThat(bucket(settings, "Big-Carts").maxValueSize()).isEqualTo(1024);
    assertThat(bucket(settings, "page_views").write()).isEqualTo(Level.ONE);
  }

  @ParameterizedTest
  @CsvSource({
    "replicas, 0",
    "replicas, three",
    "ranges, 100",
    "ranges, 32768",
    "event-loops, 3",
    "placement, random",
    "weight, NaN",
    "weight, 0",
    "request-timeout, 5000",
    "request-timeout, -1s",
    "link-timeout, soon",
    "resp-port, 65536",
    "resp-port, 8080x",
    "resp-port, 7455",
    "http-port, 7355",
    "http-port, 6379",
    "cluster-port, 65436",
    "seeds, 127.0.0.1",
    "seeds, 127.0.0.1:0",
    "seeds, a/b:7355",
    "id, two words",
    "zone, a/b",
    "host, ''",
    "insecure, maybe",
    "founders, 0",
    "replace-after, 60",
    "replace-after, 366d",
    "replace-after, off",
    "accept-loss-after, 59s",
    "rebalance.automatic, sometimes",
    "rebalance.debounce, -1s",
    "transfer.batch-keys, 0",
    "transfer.batch-bytes, 17MiB",
    "transfer.concurrency, 0",
    "transfer.throttle, 1023B",
    "transfer.throttle, 10",
    "buckets.b.min-replicas, 0",
    "buckets.b.min-replicas, 4",
    "buckets.b.mode, eventual",
    "buckets.b.conflicts, version-vectors",
    "buckets.b.write, owner",
    "buckets.b.read, most",
    "buckets.b.max-value-size, 513MiB",
    "buckets.b.database, 16",
    "buckets.b.database, 0",
    "buckets.default.database, 3",
    "buckets.a b.read, one"
  })
  void badValueNamesItsKeyAndSource(String key, String value) {
    assertRefused(loader.set(key, value, "a test")::load, key, value, "from a test", "expected");
  }

  @Test
  void errorStaysOnOneLine() {
    assertThatThrownBy(loader.set("id", "a\nb")::load).message().hasLineCount(1);
  }

  @Test
  void claimedDatabaseDisplacesTheNumberedBucketAndIsExclusive() {
    Settings settings = loader.set("buckets.carts.database", "3").load();

    assertThat(bucket(settings, "carts").database()).hasValue(3);
    assertThat(bucket(settings, "db3").database()).isEmpty();
    assertRefused(
        loader.set("buckets.users.database", "3")::load,
        "buckets.carts.database",
        "buckets.users.database");
  }

  @ParameterizedTest
  @ValueSource(strings = {"0.0.0.0", "::", "192.0.2.1"})
  void hostBeyondLoopbackNeedsInsecure(String host) {
    loader.set("host", host).set("advertise", "cache-1");
    assertRefused(loader::load, host, "--insecure");

    assertThat(loader.set("insecure", "true").load().host()).isEqualTo(host);
  }

  @Test
  void wildcardHostNeedsAnAdvertisedOneIfThereAreSeeds() {
    loader.set("host", "0.0.0.0").set("insecure", "true");
    assertThat(loader.load().advertise()).isNotEmpty().isNotEqualTo("0.0.0.0");

    assertRefused(loader.set("seeds", "127.0.0.1:7355")::load, "--advertise");
  }

  @Test
  void seedsMayBeAListOrTextAndIpv6() throws IOException {
    Address[] expected = {new Address("a", 1), new Address("::1", 2)};

    assertThat(loader.file(write("hypha.seeds = [\"a:1\", \"[::1]:2\"]")).load().seeds())
        .containsExactly(expected);
    assertThat(loader.set("seeds", "a:1, [::1]:2,a:1,").load().seeds()).containsExactly(expected);
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "2, 1", "4, 2", "7, 2", "8, 4", "24, 8"})
  void eventLoopsDefaultToAPowerOfTwoWithinHalfTheCores(int cores, int loops) {
    assertThat(SettingsLoader.eventLoopsFor(cores)).isEqualTo(loops);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void fileMayHaveAByteOrderMarkAndAnyLineEnds(String charset) throws IOException {
    String text = "\uFEFF# a comment\rhypha {\r\n replicas = 2\r}\r";
    Path file = Files.writeString(directory.resolve("a.conf"), text, Charset.forName(charset));

    assertThat(loader.file(file).load().layout().replicas()).isEqualTo(2);
  }

  @Test
  void includeIsFoundBesideTheFileAndMustExist() throws IOException {
    Path file = write("include \"shared.conf\"");
    assertRefused(() -> loader.file(file), "shared.conf", "no such file");

    Files.writeString(directory.resolve("shared.conf"), "hypha.replicas = 2");
    assertThat(loader.file(file).load().layout().replicas()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hypha {",
        "replicas = 2",
        "hypha.zone = null",
        "hypha.zone = ${nowhere}",
        "include \"node.conf\""
      })
  void unusableFileIsNamed(String text) throws IOException {
    Path file = write(text);
    assertRefused(() -> loader.file(file), file.toString());
  }

  @Test
  void manualListsExactlyTheKeysThatExist() throws IOException {
    String manual = Files.readString(Path.of("docs/settings.md"));

    assertThat(
            Pattern.compile("(?m)^\\| `([^`]+)` \\|")
                .matcher(manual)
                .results()
                .map(r -> r.group(1)))
        .containsExactlyInAnyOrderElementsOf(SettingKeys.all("NAME").toList());
  }

  private Path write(String text) throws IOException {
    return Files.writeString(directory.resolve("node.conf"), text, UTF_8);
  }

  private static BucketPolicy bucket(Settings settings, String name) {
    return settings.buckets().stream().filter(b -> b.name().equals(name)).findAny().orElseThrow();
  }

  private static void assertRefused(ThrowingCallable call, String... mentions) {
    assertThatThrownBy(call)
        .isInstanceOf(SettingsException.class)
        .hasMessageContainingAll(mentions);
  }
}
