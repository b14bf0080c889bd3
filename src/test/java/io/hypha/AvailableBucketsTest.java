package io.hypha;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.hypha.internal.link.Ports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Two real nodes, whose data link was cut while both took writes. Each test has keys of its own,
 * and b's write to a key is the later one.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class AvailableBucketsTest {
  private static final String BOUND = "127.0.0.1";
  private static final String ADVERTISED = "127.0.0.2";
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final int RANGES = 8;
  private static final int LAST = Integer.MAX_VALUE;

  private final List<Relay> relays = new ArrayList<>();
  private final List<Relay> dataLinks = new ArrayList<>();
  private final List<Hypha> nodes = new ArrayList<>();
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private Hypha a;
  private Hypha b;

  @BeforeAll
  void writeOnBothSidesOfACut() throws IOException {
    List<Integer> ports = List.of(Ports.freeClusterPort(BOUND), Ports.freeClusterPort(BOUND));
    a = launch(describe("a", ports.get(0), ports));
    b = launch(describe("b", ports.get(1), ports).set("buckets.odd.mode", "available"));
    nodes.forEach(Hypha::awaitReady);
    in(a, "db1").put("consistent", "1");

    for (Relay link : dataLinks) {
      link.cut();
    }
    // A write that is in flight as a link breaks is in doubt.
    for (Hypha node : nodes) {
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () -> assertThat(json(node, "/stats").path("ranges_owned").asInt()).isZero());
    }
    for (Hypha node : nodes) {
      in(node, "default").put("k", node.id());
      for (String key : List.of("java", "async", "http", "kept", "gone", "gone-http")) {
        in(node, "carts").put(key, node.id());
      }
      for (String key : List.of("k", "throws", "errs", "null")) {
        in(node, "merged").put(key, node.id());
      }
    }
    in(b, "carts").removeAll(List.of("kept", "gone", "gone-http"));
    dataLinks.forEach(Relay::heal);
    for (String bucket : List.of("default", "carts", "merged")) {
      awaitAlike(bucket);
    }
    await()
        .atMost(PATIENCE)
        .until(() -> json(a, "/health/replication").path("status").asText().equals("healthy"));
  }

  @AfterAll
  void stop() throws IOException {
    nodes.parallelStream().forEach(Hypha::close);
    for (Relay relay : relays) {
      relay.close();
    }
  }

  @Test
  void lastWriteWinsAndTheConflictIsCounted() {
    assertThat(in(a, "default").siblings("k").values()).containsExactly(Optional.of("b"));
    assertThat(http(a, "GET /v1/buckets/default/keys/k", "").headers().map())
        .doesNotContainKey("x-hypha-siblings");
    assertThat(json(a, "/stats").path("conflicts").asLong()).isPositive();
    assertThat(json(a, "/stats").path("repair_bytes_sent").asLong()).isPositive();
  }

  @Test
  void siblingsAreResolvedOnlyByWhoeverSawThem() {
    Siblings<String> seen = in(a, "carts").siblings("java");
    assertThat(seen.values()).containsExactly(Optional.of("b"), Optional.of("a"));
    assertThat(in(b, "carts").siblings("java")).isEqualTo(seen);
    assertThat(in(a, "carts").get("java")).contains("b");

    assertThat(in(b, "carts").resolve("java", seen, "ab")).isTrue();
    assertThat(in(a, "carts").resolve("java", seen, "late")).isFalse();
    assertThat(in(a, "carts").resolveByRemoving("java", seen)).isFalse();
    assertThat(in(a, "carts").siblings("java").values()).containsExactly(Optional.of("ab"));
  }

  @Test
  void siblingsAreResolvedInStagesAndWithADeadline() {
    AsyncBucket<String, String> carts = in(a, "carts").async();
    assertThat(
            carts
                .siblings("async")
                .thenCompose(seen -> carts.resolve("async", seen, "ab", Duration.ofHours(1))))
        .succeedsWithin(PATIENCE)
        .isEqualTo(true);
    assertThat(json(b, "/v1/buckets/carts/siblings/async").at("/siblings/0/expires_at").isTextual())
        .isTrue();
  }

  @Test
  void keyWhoseLatestSiblingIsADeleteIsAbsentYetCanBeResolved() {
    Bucket<String, String> carts = in(a, "carts");
    Siblings<String> none = carts.siblings("never written");
    assertThat(none.values()).isEmpty();
    assertThat(carts.get("kept")).isEmpty();
    assertThat(carts.siblings("kept").values()).containsExactly(Optional.empty(), Optional.of("a"));

    assertThat(carts.resolve("kept", none, "blind")).isFalse();
    assertThat(carts.resolve("kept", carts.siblings("kept"), "a")).isTrue();
    assertThat(carts.get("kept")).contains("a");
    assertThat(carts.resolveByRemoving("gone", carts.siblings("gone"))).isTrue();
    assertThat(carts.siblings("gone")).isEqualTo(none);
  }

  @Test
  void httpShowsSiblingsAndResolvesThemByTheirTag() {
    String plain = "/v1/buckets/carts/keys/http";
    String path = "/v1/buckets/carts/siblings/http";
    assertThat(http(a, "GET " + plain, "").headers().firstValue("x-hypha-siblings"))
        .contains("true");
    assertThat(json(a, path).findValuesAsText("value")).containsExactly("b", "a");
    String tag = http(b, "GET " + path, "").headers().firstValue("etag").orElseThrow();

    assertThat(http(a, "PUT " + path, "x").statusCode()).isEqualTo(428);
    assertThat(http(a, "PUT " + path, "x", "If-Match", "*").statusCode()).isEqualTo(428);
    assertThat(http(a, "PUT " + path, "ab", "If-Match", tag).statusCode()).isEqualTo(204);
    assertThat(http(b, "PUT " + path, "x", "If-Match", tag).statusCode()).isEqualTo(412);
    assertThat(http(b, "DELETE " + path, "", "If-Match", tag).statusCode()).isEqualTo(412);
    HttpResponse<String> resolved = http(b, "GET " + plain, "");
    assertThat(resolved.body()).isEqualTo("ab");
    assertThat(resolved.headers().map()).doesNotContainKey("x-hypha-siblings");
  }

  @Test
  void httpShowsAConcurrentDeleteAndCanConfirmIt() {
    String path = "/v1/buckets/carts/siblings/gone-http";
    JsonNode seen = json(a, path);
    assertThat(seen.findValuesAsText("deleted")).containsExactly("true", "false");
    assertThat(json(a, "/internal/keys?bucket=carts").path("keys"))
        .filteredOn(item -> item.path("key").asText().equals("gone-http"))
        .flatMap(item -> item.path("siblings").findValuesAsText("tombstone"))
        .containsExactly("true", "false");

    String tag = "\"" + seen.path("version") + "\"";
    assertThat(http(b, "DELETE " + path, "", "If-Match", tag).statusCode()).isEqualTo(204);
    assertThat(http(a, "GET " + path, "").statusCode()).isEqualTo(404);
  }

  @Test
  void resolverMakesTheValueThatEveryCommandSees() {
    assertThat(in(a, "merged").get("k")).contains("b+a");
    assertThat(in(b, "merged").readingAt(ReadLevel.ONE).get("k")).contains("b+a");
    assertThat(in(b, "merged").compareAndSet("k", "b+a", "c")).isTrue();
    assertThat(in(a, "merged").siblings("k").values()).containsExactly(Optional.of("c"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"throws", "errs", "null"})
  void resolverThatFailsCostsOnlyTheCommand(String key) {
    Bucket<String, String> merged = in(a, "merged");
    assertThatThrownBy(() -> merged.get(key)).isInstanceOf(UnavailableException.class);
    assertThatThrownBy(() -> merged.putIfAbsent(key, "c")).isInstanceOf(UnavailableException.class);

    assertThat(merged.siblings(key).values()).containsExactly(Optional.of("b"), Optional.of("a"));
    assertThat(merged.remove(key)).isTrue();
    assertThat(merged.get(key)).isEmpty();
  }

  @Test
  void ownCopiesAreListedWholeAndInPages() {
    List<String> keys = IntStream.range(0, 100).mapToObj(i -> "key" + i).toList();
    keys.forEach(key -> in(a, "db2").writingAt(WriteLevel.ALL).put(key, "v"));

    JsonNode roots = json(b, "/internal/merkle?bucket=db2").path("ranges");
    assertThat(roots)
        .hasSize(RANGES)
        .isEqualTo(json(a, "/internal/merkle?bucket=db2").path("ranges"));
    assertThat(roots.findValues("entries").stream().mapToInt(JsonNode::asInt).sum()).isEqualTo(100);
    assertThat(pages("/internal/merkle?bucket=db2&limit=3", "digest"))
        .isEqualTo(roots.findValuesAsText("digest"))
        .doesNotHaveDuplicates();
    assertThat(pages("/internal/keys?bucket=db2&limit=7", "key"))
        .containsExactlyInAnyOrderElementsOf(keys);
    assertThat(pages("/internal/keys?bucket=db2&limit=7&range=3", "key"))
        .hasSize(roots.at("/3/entries").asInt());
    for (String query : List.of("range=8", "limit=0", "cursor=x", "range=1&cursor=5")) {
      assertThat(http(a, "GET /internal/keys?" + query, "").statusCode()).as(query).isEqualTo(400);
    }
  }

  @Test
  void repairHasEveryNodeCompareEveryRange() throws IOException {
    JsonNode before = new ObjectMapper().readTree(http(a, "POST /cluster/repair", "").body());
    assertThat(before.findValuesAsText("id")).containsExactly("a", "b");

    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> {
              JsonNode now = json(b, "/cluster/repair");
              assertThat(now.findValuesAsText("ranges_repairing")).containsExactly("0", "0");
              for (String count :
                  List.of("/nodes/0/repair_comparisons", "/nodes/1/repair_comparisons")) {
                assertThat(now.at(count).asLong() - before.at(count).asLong())
                    .isGreaterThanOrEqualTo(RANGES);
              }
            });
  }

  @Test
  void bucketThatNodesDeclareDifferentlyIsReported() {
    assertThat(
            json(a, "/health/replication").path("disputed_buckets").toString().replace('"', '\''))
        .isEqualTo("{'odd':{'consistent':['a'],'last-write-wins':['b']}}");
  }

  @Test
  @Order(LAST)
  void flushAllEmptiesBucketsOfEveryMode() throws IOException {
    List<String> buckets = List.of("default", "carts", "merged", "db1");
    buckets.forEach(bucket -> in(a, bucket).put("flushed", "v"));

    URI redis = URI.create("redis://" + b.respAddress().orElseThrow());
    try (Socket socket = new Socket(InetAddress.getAllByName(BOUND)[0], redis.getPort())) {
      socket.getOutputStream().write("FLUSHALL\r\n".getBytes(UTF_8));
      assertThat(socket.getInputStream().readNBytes(5)).asString(UTF_8).isEqualTo("+OK\r\n");
    }

    assertThat(buckets).allSatisfy(bucket -> assertThat(in(a, bucket).get("flushed")).isEmpty());
  }

  private Hypha.Builder describe(String id, int port, List<Integer> ports) throws IOException {
    Relay data = new Relay(ADVERTISED, BOUND, port + 100);
    dataLinks.add(data);
    relays.addAll(List.of(data, new Relay(ADVERTISED, BOUND, port)));
    return Hypha.builder()
        .id(id)
        .advertise(ADVERTISED)
        .clusterPort(port)
        .httpPort(0)
        .respPort(0)
        .seeds(ports.stream().map(each -> ADVERTISED + ":" + each).toArray(String[]::new))
        .set("ranges", Integer.toString(RANGES))
        .set("request-timeout", "30s")
        .set("repair.interval", "1h")
        .set("buckets.default.mode", "available")
        .set("buckets.carts.mode", "available")
        .set("buckets.carts.conflicts", "version-vectors")
        .set("buckets.merged.mode", "available")
        .resolver("merged", AvailableBucketsTest::merge);
  }

  private Hypha launch(Hypha.Builder builder) {
    Hypha node = builder.launch();
    nodes.add(node);
    return node;
  }

  private static byte[] merge(byte[] key, List<byte[]> values) {
    return switch (new String(key, UTF_8)) {
      case "throws" -> throw new IllegalArgumentException("on purpose");
      case "errs" -> throw new NoClassDefFoundError("on purpose");
      case "null" -> null;
      default ->
          ConflictResolver.of(Codecs.string(), all -> String.join("+", all)).resolve(key, values);
    };
  }

  private void awaitAlike(String bucket) {
    String path = "/internal/merkle?bucket=" + bucket;
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> assertThat(json(a, path).path("ranges")).isEqualTo(json(b, path).path("ranges")));
  }

  private List<String> pages(String path, String field) {
    List<String> found = new ArrayList<>();
    for (String cursor = ""; cursor != null; ) {
      JsonNode page = json(b, path + "&cursor=" + cursor);
      found.addAll(page.findValuesAsText(field));
      cursor = page.path("cursor").textValue();
    }
    return found;
  }

  private static Bucket<String, String> in(Hypha node, String bucket) {
    return node.bucket(bucket, Codecs.string(), Codecs.string());
  }

  private JsonNode json(Hypha node, String path) {
    HttpResponse<String> reply = http(node, "GET " + path, "");
    assertThat(reply.statusCode()).as(reply.body()).isEqualTo(200);
    return assertDoesNotThrow(() -> new ObjectMapper().readTree(reply.body()));
  }

  private HttpResponse<String> http(Hypha node, String line, String body, String... headers) {
    String[] words = line.split(" ", 2);
    HttpRequest.Builder request =
        HttpRequest.newBuilder(
                URI.create(
                    "http://"
                        + node.httpAddress().orElseThrow().replace(ADVERTISED, BOUND)
                        + words[1]))
            .method(words[0], HttpRequest.BodyPublishers.ofString(body));
    if (headers.length > 0) {
      request.headers(headers);
    }
    return assertDoesNotThrow(
        () -> client.send(request.build(), HttpResponse.BodyHandlers.ofString()));
  }
}
