package io.hypha.internal.http;

import static io.hypha.internal.http.Served.KEYS;
import static io.hypha.internal.http.Served.noise;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.http.Caller.Reply;
import io.hypha.internal.replication.Level;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KeyRoutesTest {
  @AutoClose private static final Served HTTP = new Served();

  @BeforeEach
  void startEmpty() {
    HTTP.node.commands().clearAllBuckets(Level.QUORUM).join();
    HTTP.levels.clear();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100, 3_000_001})
  void bytesComeBackExactlyAndAreNeverServedAsAPage(int size) throws IOException {
    String etag =
        HTTP.send("PUT " + KEYS + "k", noise(size), "Content-Type: text/html").is(204).etag();
    Reply reply = HTTP.call("GET " + KEYS + "k").is(200);
    assertThat(reply.body()).isEqualTo(noise(size));
    assertThat(etag).isEqualTo("\"" + HTTP.stored("k").orElseThrow().version() + "\"");
    assertThat(reply.headers())
        .containsEntry("etag", etag)
        .containsEntry("content-type", "application/octet-stream")
        .containsEntry("x-content-type-options", "nosniff");
  }

  @Test
  void headGivesTheLengthAndLeavesTheConnectionUsable() throws IOException {
    HTTP.send("PUT " + KEYS + "k", noise(200_000)).is(204);
    try (Caller caller = HTTP.connect()) {
      assertThat(caller.begin("HEAD " + KEYS + "k").head().is(200).headers())
          .containsEntry("content-length", "200000");
      caller.begin("HEAD " + KEYS + "absent").head().is(404);
      caller.begin("GET " + KEYS + "k").reply().is(200);
      caller.begin("DELETE " + KEYS + "k").reply().is(204);
      caller.begin("DELETE " + KEYS + "k").reply().isProblem(404, "no such key");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "%2E%2E, 2e2e",
    ".., 2e2e",
    "a%2Fb, 612f62",
    "a//b/, 612f2f622f",
    "%FF, ff",
    "%fe, fe",
    "%00, 00",
    "a+b, 612b62",
    "%2525, 253235",
    "%C3%A9, c3a9",
    "{t}[1], 7b747d5b315d",
    "%0D%0A, 0d0a"
  })
  void aKeyIsTheExactBytesThatThePathEncodes(String path, String hex) throws IOException {
    HTTP.send("PUT " + KEYS + path, "v").is(204);
    assertThat(HTTP.stored(HexFormat.of().parseHex(hex))).isPresent();
    String listed = HTTP.call("GET /v1/buckets/default/keys").json().at("/keys/0").asText();
    assertThat(HTTP.call("GET " + KEYS + listed).text()).isEqualTo("v");
    HTTP.call("GET /get?key=" + listed).is(200);
  }

  @ParameterizedTest
  @CsvSource({
    "250ms, 250",
    "30s, 30000",
    "30, 30000",
    "1.5m, 90000",
    "2h, 7200000",
    "1d, 86400000"
  })
  void aKeyLivesForItsTtl(String ttl, long millis) throws IOException {
    HTTP.send("PUT " + KEYS + "k?ttl=" + ttl, "v").is(204);
    HTTP.clock.addAndGet(millis);
    HTTP.call("GET " + KEYS + "k").is(200);
    HTTP.clock.incrementAndGet();
    HTTP.call("GET " + KEYS + "k").is(404);
  }

  @ParameterizedTest
  @CsvSource({
    "ttl=, time to live",
    "ttl, time to live",
    "ttl=soon, soon",
    "ttl=-5s, -5s",
    "ttl=0, zero",
    "ttl=5M, 5M",
    "ttl=999999999999999999d, too long",
    "tll=5s, 'tll'",
    "ttl=1s&ttl=2s, twice",
    "ttl=1s;x=1, time to live",
    "consistency=most, most",
    "consistency=owner, for reads",
    "ttl=%zz, ''"
  })
  void aBadQueryWritesNothing(String query, String detail) throws IOException {
    HTTP.send("PUT " + KEYS + "k?" + query, "v").isProblem(400, detail);
    assertThat(HTTP.stored("k")).isEmpty();
  }

  @Test
  void aRequestRunsAtItsOwnLevelOrElseTheBuckets() throws IOException {
    HTTP.send("PUT " + KEYS + "k", "v").is(204);
    HTTP.send("PUT " + KEYS + "k?consistency=ALL", "v").is(204);
    HTTP.call("GET " + KEYS + "k").is(200);
    HTTP.call("GET " + KEYS + "k?consistency=fastest").is(200);
    HTTP.call("DELETE " + KEYS + "k?consistency=one").is(204);
    assertThat(HTTP.levels)
        .containsExactly(Level.QUORUM, Level.ALL, Level.OWNER, Level.FASTEST, Level.ONE);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          If-Match: TAG                | 200 | 204
          if-match: "0", TAG ,"a,b"    | 200 | 204
          If-Match: *                  | 200 | 204
          If-Match: "0"                | 412 | 412
          If-Match: "other"            | 412 | 412
          If-Match: W/TAG              | 412 | 412
          If-None-Match: *             | 304 | 412
          If-None-Match: "0", W/TAG    | 304 | 412
          If-None-Match: "0"           | 200 | 204
          If-Match: 12                 | 400 | 400
          If-Match:                    | 400 | 400
          If-Match: TAG TAG            | 400 | 400
          If-Match: *, TAG             | 400 | 400
          If-None-Match: "*"           | 400 | 400
          If-None-Match: "12           | 400 | 400
          """)
  void preconditionsGuardReadsAndWrites(String header, int read, int write) throws IOException {
    for (String method : List.of("PUT ", "DELETE ")) {
      String line = header.replace("TAG", HTTP.send("PUT " + KEYS + "k", "old").etag());
      HTTP.call("GET " + KEYS + "k", line).is(read);
      HTTP.call(method + KEYS + "k", line).is(write);
      assertThat(HTTP.call("GET " + KEYS + "k").text().equals("old")).isEqualTo(write != 204);
    }
  }

  @Test
  void everyPreconditionOfARequestCounts() throws IOException {
    HTTP.send("PUT " + KEYS + "k", "v", "If-Match: *").isProblem(412, "nothing was changed");
    String etag = HTTP.send("PUT " + KEYS + "k", "v", "If-None-Match: *").is(204).etag();
    HTTP.send("PUT " + KEYS + "k", "w", "If-Match: *", "If-None-Match: " + etag).is(412);
    assertThat(HTTP.call("GET " + KEYS + "k", "If-None-Match: " + etag).is(304).etag())
        .isEqualTo(etag);
    HTTP.send("PUT " + KEYS + "k", "w", "If-Match: \"0\"", "If-Match: " + etag).is(204);
  }

  @Test
  void pagesListEachKeyWithThePrefixOnce() throws IOException {
    List<String> wanted = new ArrayList<>();
    for (int i = 0; i < 50; i++) {
      wanted.add("a%2A%20" + i);
      HTTP.send("PUT " + KEYS + "a*%20" + i, "v").is(204);
      HTTP.send("PUT " + KEYS + "ab%20" + i, "v").is(204);
    }
    List<String> listed = new ArrayList<>();
    int pages = 0;
    for (String cursor = ""; cursor != null; pages++) {
      JsonNode page =
          HTTP.call("GET /v1/buckets/default/keys?prefix=a*+&limit=7&cursor=" + cursor)
              .is(200)
              .json();
      page.get("keys").forEach(key -> listed.add(key.asText()));
      cursor = page.get("cursor").textValue();
    }
    assertThat(listed).containsExactlyInAnyOrderElementsOf(wanted);
    assertThat(pages).isGreaterThan(3);
    HTTP.call("GET /v1/buckets/default/keys?cursor=x").isProblem(400, "cursor 'x'");
    HTTP.call("GET /v1/buckets/default/keys?limit=0").isProblem(400, "limit '0'");
  }

  @Test
  void bucketsAreApartAndAMisspeltOneIsNotCreated() throws IOException {
    HTTP.send("PUT /v1/buckets/db1/keys/k", "v").is(204);
    HTTP.call("GET " + KEYS + "k").isProblem(404, "no such key");
    HTTP.send("PUT /v1/buckets/defualt/keys/k", "v").isProblem(404, "no bucket 'defualt'");
    HTTP.node.commands().findOrCreate("carts").join();
    HTTP.send("PUT /v1/buckets/carts/keys/k", "v").is(204);
  }

  @Test
  void aValueOverTheBucketsLimitIsRefusedHoweverItIsSent() throws IOException {
    String put = "PUT /v1/buckets/small/keys/k";
    HTTP.send(put, noise(Served.SMALL + 1)).isProblem(413, "1000 bytes");
    HTTP.send(put, noise(16 << 20)).isProblem(413, "1000 bytes");
    try (Caller declared = HTTP.connect();
        Caller asking = HTTP.connect();
        Caller heedless = HTTP.connect();
        Caller chunked = HTTP.connect()) {
      declared.begin(put, "Content-Length: 999999999999").reply().isProblem(413, "1000 bytes");
      asking.begin(put, "Content-Length: 1001", "Expect: 100-continue").reply().is(413);
      chunked.begin(put, "Transfer-Encoding: chunked").chunk(noise(600)).chunk(noise(401));
      chunked.reply().isProblem(413, "1000 bytes");
      heedless.begin(put, "Transfer-Encoding: chunked");
      for (int i = 0; i < 16; i++) {
        heedless.chunk(new byte[1 << 20]);
      }
      heedless.chunk(new byte[0]).reply().isProblem(413, "1000 bytes");
    }
    HTTP.call("GET /v1/buckets/small/keys/k").is(404);
    HTTP.send(put, noise(Served.SMALL)).is(204);
  }

  @Test
  void aChunkedValueMayExceedPekkosDefaultLimit() throws IOException {
    try (Caller caller = HTTP.connect()) {
      caller.begin("PUT " + KEYS + "k", "Transfer-Encoding: chunked", "Expect: 100-continue");
      assertThat(caller.reply().status()).isEqualTo(100);
      for (int i = 0; i < 5; i++) {
        caller.chunk(noise(2 << 20));
      }
      caller.chunk(new byte[0]).reply().is(204);
      caller.begin("PUT " + KEYS + "k", "Transfer-Encoding: chunked").send("7000000\r\n");
      caller.reply().isProblem(413, "smaller chunks");
    }
    assertThat(HTTP.stored("k").orElseThrow().valueLength()).isEqualTo(10 << 20);
  }

  @ParameterizedTest
  @CsvSource({"Content-Length: 100", "Transfer-Encoding: chunked"})
  void aBodyThatIsCutShortIsNotStored(String framing) throws IOException {
    try (Caller caller = HTTP.connect()) {
      caller.begin("PUT " + KEYS + "k", framing).chunk(noise(10)).stopSending();
      caller.reply().isProblem(400, "nothing was changed");
    }
    assertThat(HTTP.stored("k")).isEmpty();
  }

  @Test
  void aWriteThatWouldBeMisreadIsRefused() throws IOException {
    HTTP.send("PUT " + KEYS + "k", "v", "Content-Encoding: gzip")
        .isProblem(415, "Content-Encoding");
    HTTP.send("PUT " + KEYS + "k", "v", "Content-Range: bytes 0-0/9").isProblem(400, "whole");
    HTTP.send("PUT " + KEYS, "v").isProblem(400, "no key");
    assertThat(HTTP.node.stats().keys()).isZero();
  }
}
