package io.hypha.internal.http;

import static io.hypha.internal.http.Served.KEYS;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.http.Caller.Reply;
import io.hypha.internal.node.Node;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class NodeRoutesTest {
  @AutoClose private static final Served HTTP = new Served();

  @Test
  void statsCountKeysHitsAndMisses() throws IOException {
    JsonNode before = HTTP.call("GET /stats").is(200).json();
    HTTP.send("PUT " + KEYS + "counted", "v");
    for (String key : List.of("counted", "counted", "absent")) {
      HTTP.call("GET " + KEYS + key);
    }
    JsonNode after = HTTP.call("GET /stats").json();
    assertThat(
            Stream.of("keys", "hits", "misses")
                .map(name -> after.get(name).asInt() - before.get(name).asInt()))
        .containsExactly(1, 2, 1);
    assertThat(after.fieldNames()).toIterable().contains("tombstones", "evictions", "memory_bytes");
  }

  @Test
  void healthAnswersAProbeThatNamesNoHost() throws IOException {
    try (Caller probe = HTTP.connect()) {
      probe.send("GET /health HTTP/1.0\r\n\r\n").reply().is(200);
    }
  }

  @Test
  void membersAndRingDescribeTheCluster() throws IOException {
    JsonNode member = HTTP.call("GET /cluster/members").is(200).json().at("/members/0");
    assertThat(Stream.of("id", "state", "incarnation").map(name -> member.get(name).asText()))
        .containsExactly("local", "alive", "1");
    JsonNode ring = HTTP.call("GET /cluster/ring").is(200).json();
    assertThat(ring.get("epoch").asInt()).isEqualTo(1);
    assertThat(ring.get("ranges")).hasSize(256);
    assertThat(ring.at("/ranges/7").toString())
        .isEqualTo("{\"range\":7,\"owner\":\"local\",\"replicas\":[\"local\"]}");
  }

  @Test
  void ownersLocateAKeyWhetherOrNotItExists() throws IOException {
    String etag = HTTP.send("PUT /v1/buckets/db2/keys/foo", "v").etag();
    JsonNode present = HTTP.call("GET /dist/owners?key=foo&bucket=db2").is(200).json();
    assertThat(present.get("range").asInt()).isEqualTo(12182 / 64);
    assertThat("\"" + present.get("version") + "\"").isEqualTo(etag);
    assertThat(present.get("updated_at").asText()).isEqualTo("1970-01-01T00:16:40Z");
    JsonNode absent = HTTP.call("GET /dist/owners?key=foo").is(200).json();
    assertThat(absent.get("owner").asText()).isEqualTo("local");
    assertThat(absent.get("version").isNull()).isTrue();
    HTTP.call("GET /dist/owners").isProblem(400, "?key=");
    HTTP.call("GET /dist/owners?key=foo&bucket=none").isProblem(404, "no bucket");
  }

  @Test
  void aNodeIsAliveBeforeItIsReady() throws IOException {
    CompletableFuture<Void> ready = new CompletableFuture<>();
    Map<String, Object> joining = Map.of("ready", ready, "charter", Optional.empty());
    Node node =
        (Node)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Node.class},
                (self, method, arguments) ->
                    joining.containsKey(method.getName())
                        ? joining.get(method.getName())
                        : method.invoke(HTTP.node, arguments));
    try (HttpServer server = HttpServer.start(node);
        Caller caller = new Caller(server.port())) {
      caller.begin("GET /health").reply().is(200);
      caller.begin("GET /health/ready").reply().isProblem(503, "catching up");
      caller.begin("GET /cluster/ring").reply().isProblem(503, "not found its cluster");
      ready.complete(null);
      caller.begin("GET /health/ready").reply().is(200);
    }
  }

  @Test
  void requestsThatReachNoRouteStillGetAProblemFromThisNode() throws IOException {
    HTTP.call("GET /nowhere").isProblem(404, "no route '/nowhere'");
    Reply wrongMethod = HTTP.call("POST " + KEYS + "k");
    wrongMethod.isProblem(405, "PUT");
    assertThat(wrongMethod.headers()).containsEntry("allow", "GET, HEAD, PUT, DELETE");
    HTTP.call("GET " + KEYS + "k".repeat(17_000)).isProblem(414, "URI length");
    HTTP.call("GET " + KEYS + "%zz").isProblem(400, "");
    HTTP.call("GET /get?key=é").isProblem(400, "");
    HTTP.call("BREW /health").isProblem(501, "method");
    HTTP.call("GET /health", "no colon").isProblem(400, "header");
    HTTP.call("GET /health", "X-Long: " + "x".repeat(9000)).isProblem(431, "header");
  }

  @Test
  void aRedisClientOnTheWrongPortIsNotLeftWaiting() throws IOException {
    try (Caller caller = HTTP.connect()) {
      caller.send("*1\r\n$4\r\nPING\r\n").reply().isProblem(400, "not understood");
    }
  }

  @Test
  void theRawUriCannotBeReplacedByAHeaderAndMayBeAbsolute() throws IOException {
    HTTP.call("GET /nowhere", "Raw-Request-URI: /health").is(404);
    HTTP.call("GET http://hypha.test/health").is(200);
  }
}
