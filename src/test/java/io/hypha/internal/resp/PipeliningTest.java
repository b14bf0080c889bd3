package io.hypha.internal.resp;

import static io.hypha.internal.resp.RawClient.bulk;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.command.FaultyGateway;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Slots;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PipeliningTest {
  private static final String OK = "+OK\r\n";
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private final ServedNode served = new ServedNode();
  private final FaultyGateway gateway = served.gateway;

  @AfterEach
  void stop() throws IOException {
    served.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"owner", "one", "fastest"})
  void aPipelineGetsTheRepliesOfOneCommandAtATime(String level) throws Exception {
    served.node.commands().findOrCreate("made").join();
    Random random = new Random(level.hashCode());
    List<String> script = new ArrayList<>(List.of("HYPHA.CONSISTENCY READ " + level, "FLUSHALL"));
    Stream.generate(() -> command(random)).limit(1_500).forEach(script::add);
    List<String> expected = new ArrayList<>();
    RawClient patient = served.connect();
    for (String command : script) {
      expected.add(patient.ask(command));
    }

    gateway.hold();
    RawClient hasty = served.connect();
    AtomicBoolean answered = new AtomicBoolean();
    Thread shuffler =
        new Thread(
            () -> {
              while (!answered.get()) {
                gateway.releaseAny(random);
                Thread.onSpinWait();
              }
            });
    hasty.send(String.join("\r\n", script) + "\r\n");
    shuffler.start();
    try {
      assertThat(hasty.read(script.size())).isEqualTo(expected);
    } finally {
      answered.set(true);
      shuffler.join();
    }
  }

  private static String command(Random random) {
    String key = " k" + random.nextInt(4);
    return switch (random.nextInt(60)) {
      case 0 -> "KEYS *";
      case 1 -> "DBSIZE";
      case 2 -> "FLUSHDB";
      case 3 -> "SCAN 0";
      case 4 -> "HYPHA.BUCKET made";
      case 5 -> "SELECT 0";
      case 6 -> "LCS k0 k1";
      case 7, 8 -> "MGET k0 k1 k2 k3";
      case 9, 10 -> "MSET k0 1 k1 2 k2 3";
      case 11 -> "DEL k1" + key;
      case 12 -> "EXISTS k1" + key;
      case 13 -> "NONSENSE";
      default -> (random.nextBoolean() ? "GET" : "INCR") + key;
    };
  }

  @Test
  void aCommandWaitsForTheLookUpOfItsBucket() throws IOException {
    served.node.faultless.findOrCreate("elsewhere").join();
    RawClient client = served.connect();
    gateway.hold();

    client.send("HYPHA.BUCKET elsewhere\r\nSET k v\r\nSELECT 0\r\nEXISTS k\r\n");
    awaitHeld(1);
    gateway.releaseAll();

    assertThat(client.read(4)).containsExactly(OK, OK, OK, ":0\r\n");
  }

  @Test
  void helloChangesOnlyTheRepliesAfterIt() throws IOException {
    RawClient client = served.connect();
    gateway.hold();
    client.send("GET a\r\nHELLO 3\r\nGET a\r\n");
    awaitHeld(2);
    gateway.releaseAll();

    assertThat(client.read()).isEqualTo("$-1\r\n");
    assertThat(client.read()).startsWith("%7\r\n");
    assertThat(client.read()).isEqualTo("_\r\n");
  }

  @Test
  void requestsInFlightAreBoundedInNumber() throws IOException {
    RawClient client = served.connect();
    gateway.hold();
    client.send("INCR n\r\n".repeat(3_000));

    awaitHeld(Pipeline.MAX_REQUESTS);
    gateway.releaseAll();

    assertThat(client.read(3_000)).last().isEqualTo(":3000\r\n");
  }

  @Test
  void aClientThatSendsFasterThanTheClusterWritesIsMadeToWait() throws Exception {
    RawClient client = served.connect();
    String request = RawClient.frame(List.of("SET", "k", "x".repeat(1 << 20)));
    gateway.hold();
    AtomicInteger sent = new AtomicInteger();
    Thread sender =
        new Thread(
            () -> {
              try {
                for (; sent.get() < 100; sent.incrementAndGet()) {
                  client.send(request);
                }
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
    sender.start();

    awaitHeld(Pipeline.MAX_REQUEST_BYTES >> 20);
    assertThat(settled(sent::get)).as("requests taken, socket buffers included").isLessThan(60);
    gateway.releaseAll();

    assertThat(client.read(100)).containsOnly(OK);
    sender.join();
  }

  @Test
  void aClientThatDoesNotReadIsServedNoFurtherAndLosesNothing() throws IOException {
    String value = "x".repeat(1 << 20);
    RawClient slow = served.connect();
    slow.ask(List.of("SET", "big", value));

    slow.send("GET big\r\n".repeat(200));

    await().atMost(PATIENCE).until(() -> served.node.commands().hits() > 0);
    assertThat(settled(() -> (int) served.node.commands().hits())).isLessThan(120);
    assertThat(served.connect().ask("STRLEN big")).isEqualTo(":1048576\r\n");
    for (int i = 0; i < 200; i++) {
      assertThat(slow.read().equals(bulk(value))).as("reply %d is the value", i).isTrue();
    }
  }

  @Test
  void aClientThatEndsItsOutputBehindABacklogGetsEveryReply() throws IOException {
    RawClient client = served.connect();
    gateway.hold();
    client.send("INCR n\r\n".repeat(20_000));
    client.endOutput();

    awaitHeld(Pipeline.MAX_REQUESTS);
    gateway.releaseAll();

    assertThat(client.read(20_000)).last().isEqualTo(":20000\r\n");
    assertThat(client.readToEnd()).isEmpty();
  }

  @Test
  void aClientThatEndsItsOutputGetsRepliesLargerThanTheSocketHolds() throws IOException {
    RawClient client = served.connect();
    client.ask("SETRANGE big 15999999 x");
    gateway.hold();
    client.send("GET big\r\n");
    client.endOutput();

    awaitHeld(1);
    gateway.releaseAll();

    assertThat(client.readToEnd().length()).isEqualTo(bulk("x".repeat(16_000_000)).length());
  }

  @Test
  void aClientThatLeavesMidPipelineIsForgottenAndItsHalfRequestNeverRuns() throws IOException {
    RawClient leaver = served.connect();
    gateway.hold();
    leaver.send("INCR n\r\n".repeat(100) + "*3\r\n$3\r\nSET\r\n$1\r\nn\r\n$10\r\nhalf");
    leaver.close();

    awaitHeld(100);
    gateway.releaseAll();

    RawClient other = served.connect();
    await().atMost(PATIENCE).until(() -> other.ask("INFO").contains("connected_clients:1\r\n"));
    assertThat(other.ask("GET n")).isEqualTo(bulk("100"));
  }

  @Test
  void aLongPipelineMayBeWrittenWholeBeforeAnyOfItIsRead() throws IOException {
    String value = "x".repeat(1_000);
    RawClient client = served.connect();

    client.send(RawClient.frame(List.of("ECHO", value)).repeat(20_000));

    assertThat(new HashSet<>(client.read(20_000))).containsExactly(bulk(value));
  }

  @Test
  void theWindowForValuesFollowsTheirSize() throws IOException {
    RawClient client = served.connect();
    client.ask(List.of("SET", "big", "x".repeat(Pipeline.REPLY_BYTES)));

    assertWindow(client, Pipeline.FIRST_WINDOW);
    assertWindow(client, Pipeline.MAX_WINDOW);
    client.ask("GET big");
    assertWindow(client, 1);
  }

  @Test
  void repliesBeyondTheHardBoundAreDroppedAndSaySo() throws IOException {
    RawClient client = served.connect();
    int size = Pipeline.MAX_REPLY_BYTES / 16;
    client.ask("SETRANGE big " + (size - 1) + " x");
    assertWindow(client, Pipeline.FIRST_WINDOW);
    gateway.hold();
    // The first request is on another range, and keeps the others' replies waiting.
    client.send("INCR first\r\n" + "GET big\r\n".repeat(17) + "GETDEL big\r\n");
    awaitHeld(19);

    gateway.releaseRange(Slots.rangeOf("big".getBytes(UTF_8), gateway.rangeCount()));
    gateway.releaseAll();

    assertThat(client.read()).isEqualTo(":1\r\n");
    for (int i = 0; i < 16; i++) {
      assertThat(client.read().length()).isGreaterThan(size);
    }
    assertThat(client.read()).startsWith("-ERR the reply was dropped");
    assertThat(client.read()).startsWith("-TIMEOUT the reply was dropped");
  }

  @Test
  void connectionsTogetherHoldOnlyAShareOfTheHeapAndGiveItBack() throws IOException {
    try (ServedNode small = new ServedNode(16 << 20)) {
      RawClient other = small.connect();
      other.ask("SETRANGE big " + ((1 << 20) - 1) + " x");
      small.gateway.hold();
      List<RawClient> stuck = List.of(small.connect(), small.connect());
      for (RawClient client : stuck) {
        client.send("INCR first\r\nGET big\r\nGET big\r\n");
      }
      await().atMost(PATIENCE).until(() -> small.gateway.held() == 6);
      RangeId range = Slots.rangeOf("big".getBytes(UTF_8), small.gateway.rangeCount());
      small.gateway.releaseRange(range);

      other.send("GET big\r\nGET big\r\n");
      assertThat(settled(small.gateway::held)).as("one more, not two").isEqualTo(3);
      small.gateway.releaseRange(range);
      assertThat(other.read()).startsWith("-ERR the reply was dropped");

      stuck.get(0).close();
      small.gateway.releaseAll();
      assertThat(stuck.get(1).read(3).get(2).length()).isGreaterThan(1 << 20);
      other.read();
      await().atMost(PATIENCE).until(() -> !small.holdings.areHigh());
      assertThat(other.ask("GET big").length()).isGreaterThan(1 << 20);
    }
  }

  @Test
  void largeWritesGoOneAtATimeWhileConnectionsTogetherHoldMuch() throws IOException {
    try (ServedNode small = new ServedNode(1 << 20)) {
      RawClient client = small.connect();
      small.gateway.hold();

      client.send(RawClient.frame(List.of("SET", "k", "x".repeat(40_000))).repeat(3));

      await().atMost(PATIENCE).until(() -> small.gateway.held() > 0);
      assertThat(settled(small.gateway::held)).isEqualTo(1);
      small.gateway.releaseAll();
      assertThat(client.read(3)).containsOnly(OK);
    }
  }

  private void assertWindow(RawClient client, int window) throws IOException {
    gateway.hold();
    client.send("GET absent\r\n".repeat(300));
    awaitHeld(window);
    gateway.releaseAll();
    assertThat(client.read(300)).containsOnly("$-1\r\n");
  }

  private void awaitHeld(int count) {
    await().atMost(PATIENCE).until(() -> gateway.held() >= count);
    assertThat(settled(gateway::held)).isEqualTo(count);
  }

  /** A count, once it has stopped changing. */
  private static int settled(Supplier<Integer> count) {
    AtomicInteger last = new AtomicInteger(-1);
    await()
        .atMost(PATIENCE)
        .pollInterval(Duration.ofMillis(150))
        .until(() -> last.getAndSet(count.get()) == last.get());
    return last.get();
  }
}
