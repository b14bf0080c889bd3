package io.hypha.internal.http;

import static io.hypha.internal.http.Served.KEYS;
import static io.hypha.internal.http.Served.noise;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.http.Caller.Reply;
import io.hypha.internal.replication.Level;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class JsonRoutesTest {
  private static final String BATCH = "/v1/buckets/default/batch";

  @AutoClose private static final Served HTTP = new Served();

  @BeforeEach
  void startEmpty() {
    HTTP.node.commands().clearAllBuckets(Level.QUORUM).join();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"application/json", "application/x-www-form-urlencoded", "text/plain", "json"})
  void theShortFormsPutGetAndDeleteWhateverTheContentType(String type) throws IOException {
    JsonNode put =
        HTTP.post("/put", "{'key': 'é 1', 'value': '✓+%20', 'ttl': 30}", "Content-Type: " + type)
            .is(200)
            .json();
    JsonNode got = HTTP.call("GET /get?key=%C3%A9+1").is(200).json();
    assertThat(got.get("key").asText()).isEqualTo("é 1");
    assertThat(got.get("value").asText()).isEqualTo("✓+%20");
    assertThat(got.get("version")).isEqualTo(put.get("version"));
    assertThat(Instant.parse(got.get("expires_at").asText()))
        .isEqualTo(Instant.parse(got.get("updated_at").asText()).plusSeconds(30));
    assertThat(HTTP.call("DELETE /del?key=%C3%A9%201").json().get("deleted").asBoolean()).isTrue();
    assertThat(HTTP.call("DELETE /del?key=%C3%A9%201").json().get("deleted").asBoolean()).isFalse();
    HTTP.call("GET /get?key=%C3%A9+1").isProblem(404, "no such key");
  }

  @Test
  void aFarDeadlineIsStillAnRfc3339Time() throws IOException {
    HTTP.post("/put", "{'key': 'far', 'value': 'v', 'ttl': '100000000d'}").is(200);
    assertThat(HTTP.call("GET /get?key=far").json().get("expires_at").asText())
        .isEqualTo("9999-12-31T23:59:59.999Z");
  }

  @Test
  void deepNestingIsABadRequest() throws IOException {
    HTTP.post("/put", "[".repeat(5_000)).isProblem(400, "deeper than");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aByteOrderMarkIsHonoured(String charset) throws IOException {
    HTTP.send("POST /put", "\uFEFF{\"key\": \"k\",\r\n\"value\": \"é\"}\r\n".getBytes(charset))
        .is(200);
    assertThat(HTTP.call("GET " + KEYS + "k").text()).isEqualTo("é");
  }

  @Test
  void aVersionMakesAWriteConditional() throws IOException {
    String create = "{'key': 'k', 'value': 'a', 'version': 0}";
    long first = HTTP.post("/put", create).is(200).json().get("version").asLong();
    HTTP.post("/put", create).is(412);
    long second =
        HTTP.post("/put", "{'key': 'k', 'value': 'b', 'version': '" + first + "'}")
            .is(200)
            .json()
            .get("version")
            .asLong();
    HTTP.post("/put", "{'key': 'k', 'value': 'c', 'version': " + first + "}").is(412);
    HTTP.call("DELETE /del?key=k&version=" + first).is(412);
    assertThat(HTTP.call("GET " + KEYS + "k").text()).isEqualTo("b");
    HTTP.call("DELETE /del?key=k&version=" + second).is(200);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ``                                                         | one JSON object
          key=k&value=v                                              | not valid JSON
          {'key': 'k', 'value': 'v'                                  | line 1
          {'key': 'k', 'value': 'v'} {}                              | one JSON object
          ['k', 'v']                                                 | must be a JSON object
          {'key': 'k'}                                               | 'value'
          {'key': 'k', 'value': 5}                                   | a string for 'value'
          {'key': 'k', 'value': 'v', 'value': 'w'}                   | Duplicate
          {'key': 'k', 'value': 'v', 'value_base64': 'dg=='}         | exactly one
          {'key': 'k', 'value_base64': '!'}                          | not base64
          {'key': 'k', 'value': '\\ud800'}                           | surrogate
          {'key': 'k', 'value': 'v', 'TTL': 5}                       | unknown field 'TTL'
          {'key': 'k', 'value': 'v', 'ttl': null}                    | null for 'ttl'
          {'key': 'k', 'value': 'v', 'ttl': -1}                      | ttl '-1'
          {'key': 'k', 'value': 'v', 'ttl': 1e999}                   | not a time to live
          {'key': 'k', 'value': 'v', 'ttl': true}                    | ttl 'true'
          {'key': 'k', 'value': 'v', 'version': null}                | null for 'version'
          {'key': 'k', 'value': 'v', 'version': 0.5}                 | version '0.5'
          {'key': 'k', 'value': 'v', 'version': 9223372036854775808} | version '9223372036854775808'
          """)
  void badJsonWritesNothing(String body, String detail) throws IOException {
    HTTP.post("/put", body).isProblem(400, detail);
    assertThat(HTTP.stored("k")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"{", "{'key': 'k']", "{'ttl': NaN}", "{'ttl': +1}", "// note\n{}"})
  void aSyntaxErrorDoesNotSpeakOfTheParsersOwnSettings(String body) throws IOException {
    Reply reply = HTTP.post("/put", body);
    reply.isProblem(400, "not valid JSON at line 1");
    assertThat(reply.text()).doesNotContain("Feature", "Source");
  }

  @ParameterizedTest
  @CsvSource({"31536000.0, 31536000000", "1e3, 1000000", "0.0005, 1"})
  void aTtlMayBeAnyJsonNumber(String ttl, long millis) throws IOException {
    HTTP.post("/put", "{'key': 'k', 'value': 'v', 'ttl': " + ttl + "}").is(200);
    assertThat(HTTP.stored("k").orElseThrow().deadline()).isEqualTo(HTTP.clock.get() + millis);
  }

  @Test
  void textInALegacyEncodingIsRefusedRatherThanGuessed() throws IOException {
    HTTP.send("POST /put", "{\"key\": \"k\", \"value\": \"café\"}".getBytes(ISO_8859_1))
        .isProblem(400, "UTF-8");
  }

  @Test
  void aConditionInTheWrongPlaceIsRefusedRatherThanIgnored() throws IOException {
    HTTP.post("/put", "{'key': 'k', 'value': 'v'}").is(200);
    HTTP.post("/put", "{'key': 'k', 'value': 'w'}", "If-None-Match: *").isProblem(400, "version");
    HTTP.send("DELETE /del?key=k", "{\"version\": 1}").isProblem(400, "no body");
    assertThat(HTTP.call("GET " + KEYS + "k").text()).isEqualTo("v");
  }

  @Test
  void aPageOfAnotherOriginCannotWrite() throws IOException {
    HTTP.post("/put", "{'key': 'k', 'value': 'v'}", "Origin: http://not-hypha.test")
        .isProblem(403, "origin");
    assertThat(HTTP.stored("k")).isEmpty();
    HTTP.post("/put", "{'key': 'k', 'value': 'v'}", "Origin: http://hypha.test").is(200);
  }

  @Test
  void aBatchAnswersEachOperationInOrderAndIsBinarySafe() throws IOException {
    JsonNode results =
        batch(
                "/v1/buckets/small/batch",
                List.of(
                    "{'op': 'put', 'key_base64': '/wA=', 'value_base64': '/v8A', 'ttl': '1m'}",
                    "{'op': 'get', 'key_base64': '/wA='}",
                    "{'op': 'put', 'key_base64': '/wA=', 'value': 'v', 'version': 0}",
                    "{'op': 'put', 'key': 'big', 'value': '" + "x".repeat(Served.SMALL + 1) + "'}",
                    "{'op': 'delete', 'key_base64': '/wA='}",
                    "{'op': 'get', 'key_base64': '/wA='}"))
            .is(200)
            .json()
            .get("results");
    assertThat(results.findValuesAsText("status"))
        .containsExactly("200", "200", "412", "413", "200", "404");
    assertThat(results.at("/1/value_base64").asText()).isEqualTo("/v8A");
    assertThat(results.at("/1/version")).isEqualTo(results.at("/0/version"));
    assertThat(results.at("/4/deleted").asBoolean()).isTrue();
  }

  @Test
  void aFullBatchKeepsItsOrderAndALargerOneIsRefused() throws IOException {
    List<String> operations = new ArrayList<>();
    for (int i = 0; i < Batch.MAX_OPERATIONS / 2; i++) {
      operations.add("{'op': 'put', 'key': 'k', 'value': '" + i + "'}");
      operations.add("{'op': 'get', 'key': 'k'}");
    }
    assertThat(batch(BATCH, operations).is(200).json().findValuesAsText("value"))
        .isEqualTo(IntStream.range(0, Batch.MAX_OPERATIONS / 2).mapToObj(String::valueOf).toList());
    operations.add("{'op': 'delete', 'key': 'k'}");
    batch(BATCH, operations).isProblem(413, "at most 1000");
    HTTP.post(BATCH, "[" + "[],".repeat(100_000) + "[]]").isProblem(413, "too many");
    assertThat(HTTP.stored("k")).isPresent();
  }

  @Test
  void oneMalformedOperationStopsTheWholeBatch() throws IOException {
    String put = "{'op': 'put', 'key': 'k', 'value': 'v'}";
    batch(BATCH, List.of(put, "{'op': 'incr', 'key': 'k'}")).isProblem(400, "operations[1]");
    batch(BATCH, List.of(put, "{'op': 'get', 'key': 'k', 'ttl': 1}")).isProblem(400, "'ttl'");
    batch(BATCH + "?consistency=fastest", List.of(put)).isProblem(400, "for reads");
    assertThat(HTTP.stored("k")).isEmpty();
  }

  @Test
  void aJsonReplyStopsGrowingAtItsLimit() throws IOException {
    HTTP.send("PUT " + KEYS + "k", noise(Json.MAX_SIZE / 2 + 1)).is(204);
    String get = "{'op': 'get', 'key': 'k'}";
    assertThat(
            batch(BATCH, List.of(get, get, get, "{'op': 'delete', 'key': 'k'}"))
                .json()
                .findValuesAsText("status"))
        .containsExactly("200", "413", "413", "200");
    HTTP.send("PUT " + KEYS + "k", noise(Json.MAX_SIZE + 1)).is(204);
    HTTP.call("GET /get?key=k").isProblem(413, "/v1/buckets/default/keys/");
  }

  private static Reply batch(String path, List<String> operations) throws IOException {
    return HTTP.post(path, "{'operations': " + operations + "}");
  }
}
