package io.hypha.internal.link;

import static io.hypha.internal.link.TestPeer.CLUSTER;
import static io.hypha.internal.link.TestPeer.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.Refusal;
import io.hypha.internal.link.Handshake.Welcome;
import io.hypha.internal.link.TestPeer.Note;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.LoggerFactory;

/** What a node does about callers that are mistaken, broken, silent or merely ill-timed. */
class LinkPortTest {
  private static final NodeId RAW = new NodeId("m");
  private static final Duration SHORT = Duration.ofSeconds(1);
  private static final Duration WAIT = Duration.ofSeconds(60);

  @RegisterExtension final Peers peers = new Peers();

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "an HTTP request,          false, 474554202f20485454502f312e310d0a0d0a",
    "a huge handshake,         false, 485950480003487fffffff",
    "a truncated hello,        false, 4859504800034800000001ff",
    "an unknown handshake,     false, 4859504800037a00000000",
    "a frame beyond the limit, true,  7fffffff",
    "an unknown signal,        true,  ffffff00",
    "a move to nowhere,        true,  fffffffb",
    "a memo without a topic,   true,  00000002ffff",
    "a truncated message,      true,  00000003000001ffffffffffffffffffffffff",
    "a message with a tail,    true,  0000000b00000000000100000000ff",
    "another lane's range,     true,  0000000a00010000000100000000",
  })
  void junkCostsOnlyItsOwnConnection(String what, boolean onALink, String hex) throws IOException {
    TestPeer node = peers.joined("a", 2);
    TestPeer other = peers.joined("b", 1);
    Peers.link(node, other);

    try (RawPeer raw = onALink ? linked(node) : RawPeer.calling(node)) {
      raw.send(HexFormat.of().parseHex(hex)).awaitHangUp();
    }

    RangeId range = new RangeId(0);
    other.onLink(range, link -> link.send(range, new Note(7)));
    eventually(() -> node.numbers(range).equals(List.of(7)));
    assertThat(node.arrivals).hasSize(1);
    assertThat(node.events).doesNotContain("down b");
  }

  @Test
  void silenceEndsAConnectionBeforeAndAfterTheHandshake() throws IOException {
    TestPeer node = peers.joined("a", 1, SHORT);

    try (RawPeer mute = RawPeer.calling(node);
        RawPeer linked = linked(node)) {
      mute.awaitHangUp();
      linked.awaitHangUp();
    }

    eventually(() -> node.events.equals(List.of("up m", "down m")));
  }

  @Test
  void farewellEndsThoughThePeerNeverAnswersIt() throws Exception {
    TestPeer node = peers.joined("a", 1, SHORT);

    try (RawPeer raw = linked(node)) {
      var farewell = node.links.farewell().toCompletableFuture();
      eventually(() -> farewell.isDone() || !pings(raw));
      assertThat(farewell).succeedsWithin(WAIT);
    }

    assertThat(node.events).containsExactly("up m", "down m");
  }

  @Test
  void helloWhoseSenderHasGoneIsNeverReportedAsALink() throws IOException {
    TestPeer node = peers.joined("a", 1, SHORT);

    try (RawPeer raw = RawPeer.calling(node)) {
      assertThat(raw.send(hello(CLUSTER, node.id, 0)).receive()).isInstanceOf(Welcome.class);
      raw.awaitHangUp();
    }

    assertThat(node.events).isEmpty();
  }

  @Test
  void helloIsRefusedWithItsReason() throws IOException {
    TestPeer node = peers.bound("a", TestPeer.freeAddress(), 2, Peers.PATIENT);
    assertRefused(node, hello(CLUSTER, node.id, 0), Reason.NOT_SERVING);

    node.links.join(CLUSTER, node.id, 1, node.address);
    assertRefused(node, hello(CLUSTER + 1, node.id, 0), Reason.OTHER_CLUSTER);
    assertRefused(node, hello(CLUSTER, new NodeId("z"), 0), Reason.OTHER_NODE);
    assertRefused(node, hello(CLUSTER, node.id, 2), Reason.NO_SUCH_LANE);
    try (RawPeer first = linked(node)) {
      assertRefused(node, hello(CLUSTER, node.id, 0), Reason.LANE_TAKEN);
      assertThat(node.events).containsExactly("up m");
    }
  }

  @Test
  void otherVersionIsRefusedEveryTimeAndLoggedOnce() throws IOException {
    TestPeer node = peers.joined("a", 1);
    Logger logger = (Logger) LoggerFactory.getLogger(Links.class);
    ListAppender<ILoggingEvent> lines = new ListAppender<>();
    lines.start();
    logger.addAppender(lines);
    try {
      for (int attempt = 0; attempt < 3; attempt++) {
        try (RawPeer raw = RawPeer.calling(node)) {
          assertThat(raw.send(HexFormat.of().parseHex("485950480063")).receive())
              .isEqualTo(new Refusal(Reason.OTHER_VERSION));
        }
      }
    } finally {
      logger.detachAppender(lines);
    }

    assertThat(lines.list).singleElement().asString().contains("version 99", "same release");
  }

  @ParameterizedTest
  @CsvSource({"a, true", "z, false"})
  void whenDialsCrossThatOfTheLowerIdWins(String name, boolean nodeWins) throws IOException {
    TestPeer node = peers.joined(name, 1);
    Address address = TestPeer.freeAddress();

    try (ServerSocket port = listen(address)) {
      node.links.connectTo(Map.of(RAW, address));
      try (RawPeer dialed = new RawPeer(port.accept());
          RawPeer dialing = RawPeer.calling(node)) {
        assertThat(dialed.receive()).isInstanceOf(Hello.class);
        Handshake answer = dialing.send(hello(CLUSTER, node.id, 0)).receive();
        if (nodeWins) {
          assertThat(answer).isEqualTo(new Refusal(Reason.LANE_TAKEN));
          dialed.send(new Welcome(1, 1));
        } else {
          assertThat(answer).isInstanceOf(Welcome.class);
          dialing.ping();
          dialed.send(new Refusal(Reason.LANE_TAKEN)).awaitHangUp();
        }
        eventually(() -> node.events.equals(List.of("up m")));
      }
    }
  }

  @Test
  void greetingFromASilentPortFails() throws IOException {
    TestPeer node = peers.joined("a", 1);
    Address address = TestPeer.freeAddress();

    try (ServerSocket silent = listen(address)) {
      assertThat(node.links.fetch(address))
          .failsWithin(WAIT)
          .withThrowableThat()
          .withCauseInstanceOf(SocketTimeoutException.class);
    }
  }

  private static ServerSocket listen(Address address) throws IOException {
    return new ServerSocket(address.linkAddress().port(), 8, InetAddress.getLoopbackAddress());
  }

  private static Hello hello(long cluster, NodeId to, int lane) {
    return new Hello(new Identity(cluster, RAW, 1, 1, new Address(TestPeer.HOST, 1)), to, lane);
  }

  private static RawPeer linked(TestPeer node) throws IOException {
    RawPeer raw = RawPeer.calling(node);
    assertThat(raw.send(hello(CLUSTER, node.id, 0)).receive()).isInstanceOf(Welcome.class);
    raw.ping();
    eventually(() -> node.events.contains("up m"));
    return raw;
  }

  private static boolean pings(RawPeer raw) {
    try {
      raw.ping();
      return true;
    } catch (IOException hungUp) {
      return false;
    }
  }

  private static void assertRefused(TestPeer node, Hello hello, Reason reason) throws IOException {
    try (RawPeer raw = RawPeer.calling(node)) {
      assertThat(raw.send(hello).receive()).isEqualTo(new Refusal(reason));
      raw.awaitHangUp();
    }
  }
}
