package io.hypha.internal.resp;

import static io.hypha.internal.resp.RawClient.bulk;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.command.FaultyGateway;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.node.Settings;
import io.hypha.internal.node.SettingsLoader;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Slots;
import java.io.IOException;
import java.net.ConnectException;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.RedisClient;
import redis.clients.jedis.params.SetParams;

class RespServerTest {
  private static final String OK = "+OK\r\n";

  private final ServedNode served = new ServedNode();
  private final FaultyGateway gateway = served.gateway;
  private RawClient client;

  @BeforeEach
  void connect() throws IOException {
    client = served.connect();
  }

  @AfterEach
  void stop() throws IOException {
    served.close();
  }

  @Test
  void jedisWorksAtItsDefaults() {
    try (RedisClient jedis = RedisClient.create("127.0.0.1", served.server.port())) {
      assertThat(jedis.set("k", "1", SetParams.setParams().nx().ex(100))).isEqualTo("OK");
      assertThat(jedis.incrBy("k", 4)).isEqualTo(5);
      assertThat(jedis.mget("k", "absent")).containsExactly("5", null);
      assertThat(jedis.ttl("k")).isBetween(1L, 100L);
      assertThat(jedis.keys("*")).containsExactly("k");
    }
  }

  @Test
  void jedisSetsUpItsConnectionInResp3() {
    var config = DefaultJedisClientConfig.builder().resp3().clientName("app").database(3).build();
    try (Jedis jedis = new Jedis(new HostAndPort("127.0.0.1", served.server.port()), config)) {
      assertThat(jedis.clientInfo()).contains("name=app", "db=3", "resp=3", "lib-name=jedis");
      assertThat(jedis.get("absent")).isNull();
    }
  }

  @Test
  void everyCommandInTheTableIsFoundInEitherCase() {
    for (Command command : CommandTable.ALL) {
      assertThat(CommandTable.find(command.name().toUpperCase(Locale.ROOT).getBytes(UTF_8)))
          .isSameAs(command);
    }
    assertThat(CommandTable.find("ge".getBytes(UTF_8))).isNull();
  }

  @Test
  void aFailedWriteSaysWhetherItMayHaveRun() throws IOException {
    gateway.failWith(range -> new Outcome.Unavailable("no majority"));
    for (String command : List.of("SET a 1", "GET a", "MSET a 1 b 2", "FLUSHALL", "KEYS *")) {
      assertThat(client.ask(command)).isEqualTo("-NOREPLICAS no majority\r\n");
    }
    gateway.failWith(range -> new Outcome.InDoubt("owner lost"));
    assertThat(client.ask("INCR a")).isEqualTo("-TIMEOUT owner lost\r\n");
  }

  @Test
  void aCommandThatFailsPartOfTheWayIsNeitherSuccessNorUnapplied() throws IOException {
    RangeId down = Slots.rangeOf("b".getBytes(UTF_8), gateway.rangeCount());
    gateway.failWith(range -> range.equals(down) ? new Outcome.Unavailable("down") : null);

    for (String write : List.of("MSET a 1 b 2", "DEL a b", "FLUSHDB", "FLUSHALL")) {
      assertThat(client.ask(write)).as(write).startsWith("-TIMEOUT ");
    }
    for (String read :
        List.of(
            "MGET a b", "EXISTS a b", "DBSIZE", "KEYS *", "SCAN 0", "LCS a b", "INFO keyspace")) {
      assertThat(client.ask(read)).as(read).startsWith("-NOREPLICAS ");
    }
  }

  @Test
  void msetnxTakesOneSlotOnly() throws IOException {
    assertThat(client.ask("MSETNX a 1 b 2")).startsWith("-CROSSSLOT ");
    assertThat(client.ask("MSETNX {s}a 1 {s}b 2")).isEqualTo(":1\r\n");
    assertThat(client.ask("MSETNX {s}c 3 {s}b 4")).isEqualTo(":0\r\n");
    assertThat(client.ask("DBSIZE")).isEqualTo(":2\r\n");
  }

  @Test
  void noCommandMakesAValueLargerThanItsBucketAllows() throws IOException {
    assertThat(client.ask("HYPHA.BUCKET " + ServedNode.TINY)).isEqualTo(OK);
    assertThat(client.ask("SET k 99999999")).isEqualTo(OK);

    for (String command :
        List.of(
            "SET k 123456789",
            "GETSET k 123456789",
            "APPEND k 9",
            "SETRANGE k 8 x",
            "SETRANGE k 9223372036854775807 x",
            "INCR k",
            "INCRBYFLOAT k 0.5",
            "MSET other 1 k 123456789",
            "MSETNX {n}a 1 {n}b 123456789")) {
      assertThat(client.ask(command)).as(command).startsWith("-ERR ").contains("8 bytes");
    }
    assertThat(client.ask("GET k")).isEqualTo(bulk("99999999"));
    assertThat(client.ask("DBSIZE")).isEqualTo(":1\r\n");
  }

  @Test
  void anOversizedValueIsRefusedBeforeItIsSentAndTheConnectionGoesOn() throws IOException {
    client.ask("HYPHA.BUCKET " + ServedNode.TINY);

    client.send("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$2000000\r\n");
    assertThat(client.read()).startsWith("-ERR an argument of 2000000 bytes is over the limit");
    client.send("FLUSHALL\r\n".repeat(200_000) + "\r\n");

    assertThat(client.ask("EXISTS k")).isEqualTo(":0\r\n");
  }

  @Test
  void aMalformedFrameEndsOnlyItsOwnConnectionAfterTheEarlierReplies() throws IOException {
    RawClient broken = served.connect();

    broken.send("SET k v\r\n*1\r\n$99999999999\r\n" + "DEL k\r\n".repeat(50_000));

    assertThat(broken.readToEnd()).isEqualTo(OK + "-ERR Protocol error: invalid bulk length\r\n");
    assertThat(client.ask("GET k")).isEqualTo(bulk("v"));
  }

  @Test
  void aClientsTextCannotForgeAReply() throws IOException {
    assertThat(client.ask(List.of("x\r\n+OK", "y\r\n")))
        .isEqualTo("-ERR unknown command 'x  +OK', with args beginning with: 'y  ' \r\n");
    assertThat(client.ask("PING")).isEqualTo("+PONG\r\n");
  }

  @Test
  void theBodyOfAnHttpRequestIsNotRun() throws IOException {
    RawClient browser = served.connect();

    browser.send("POST / HTTP/1.1\r\nHost: localhost\r\n\r\nSET k v\r\n");

    assertThat(browser.readToEnd()).startsWith("-ERR this port speaks the Redis protocol");
    assertThat(client.ask("EXISTS k")).isEqualTo(":0\r\n");
  }

  @Test
  void costlyPatternsAndComparisonsAreRefused() throws IOException {
    client.ask(List.of("SET", "a".repeat(100_000), "v"));
    client.ask("SETRANGE long 9000 x");

    assertThat(client.ask(List.of("KEYS", "*" + "a".repeat(10_000) + "b")))
        .startsWith("-ERR the pattern takes too long");
    assertThat(client.ask("LCS long long")).startsWith("-ERR LCS takes values of at most");
  }

  @Test
  void aConnectionsLevelsOverrideThoseOfAnyBucket() throws IOException {
    client.send("HYPHA.CONSISTENCY read fastest\r\nHYPHA.BUCKET tiny\r\nGET k\r\nSET k v\r\n");
    client.send("HYPHA.CONSISTENCY WRITE ONE\r\nSELECT 1\r\nSET k v\r\n");
    client.read(7);
    served.connect().ask("GET k");

    assertThat(gateway.levels()).containsExactly(Level.FASTEST, Level.ALL, Level.ONE, Level.OWNER);
    assertThat(client.ask("HYPHA.CONSISTENCY WRITE owner")).startsWith("-ERR a write's level");
    assertThat(client.ask("HYPHA.BUCKET nowhere")).startsWith("-ERR no bucket is named 'nowhere'");
  }

  @Test
  void infoReportsHitsMissesAndKeys() throws IOException {
    client.send("SET a 1 EX 100\r\nSET b 1\r\nMGET a b c\r\n");
    client.read(3);

    assertThat(client.ask("INFO"))
        .contains("redis_version:7.0.0", "keyspace_hits:2\r\n", "keyspace_misses:1\r\n");
    assertThat(client.ask("INFO keyspace"))
        .isEqualTo(bulk("# Keyspace\r\ndb0:keys=2,expires=1,avg_ttl=0\r\n"));
  }

  @Test
  void oneClientCanListAndEndAnother() throws IOException {
    RawClient other = served.connect();
    other.ask("CLIENT SETNAME worker");
    String id = other.ask("CLIENT ID").substring(1).strip();

    assertThat(client.ask("CLIENT LIST ID " + id)).contains("name=worker").containsOnlyOnce("id=");
    assertThat(client.ask("CLIENT KILL ID " + id)).isEqualTo(":1\r\n");
    assertThat(other.readToEnd()).isEmpty();
  }

  @Test
  void nothingRunsAfterQuit() throws IOException {
    client.send("INCR n\r\nQUIT\r\nINCR n\r\n");

    assertThat(client.readToEnd()).isEqualTo(":1\r\n" + OK);
    assertThat(served.connect().ask("GET n")).isEqualTo(bulk("1"));
  }

  @Test
  void aClientThatEndsItsOutputStillGetsEveryReply() throws IOException {
    client.send("INCR n\r\n".repeat(5_000));
    client.endOutput();

    assertThat(client.readToEnd()).endsWith(":4999\r\n:5000\r\n");
  }

  @Test
  void closingAnswersWhatIsInFlightAndTakesNoMore() throws Exception {
    int port = served.server.port();
    gateway.hold();
    client.send("INCR n\r\n");
    await().until(() -> gateway.held() == 1);
    Thread closer = new Thread(served.server::close);
    closer.start();

    await()
        .untilAsserted(
            () ->
                assertThatThrownBy(() -> new RawClient(port).close())
                    .isInstanceOf(ConnectException.class));
    gateway.releaseAll();

    assertThat(client.readToEnd()).isEqualTo(":1\r\n");
    closer.join();
  }

  @Test
  void aTakenPortIsNamedInTheError() {
    int port = served.server.port();
    Settings taken = new SettingsLoader().set("resp-port", "" + port).load();

    try (LocalNode second = new LocalNode(taken)) {
      assertThatThrownBy(() -> RespServer.start(second))
          .hasMessageContaining("127.0.0.1:" + port)
          .hasMessageContaining("resp-port");
    }
  }
}
