package io.hypha.internal.link;

import static io.hypha.internal.link.TestPeer.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.link.TestPeer.Note;
import io.hypha.internal.ring.RangeId;
import io.netty.util.NetUtil;
import java.net.ConnectException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Links between well-behaved nodes. */
class LinksTest {
  private static final RangeId RANGE = new RangeId(0);
  private static final Duration WAIT = Duration.ofSeconds(60);

  @RegisterExtension final Peers peers = new Peers();

  @ParameterizedTest
  @CsvSource({"1,1", "2,2", "1,4", "4,2"})
  void messagesArriveInOrderOnTheLoopOfTheirRange(int loopsOfA, int loopsOfB) {
    TestPeer a = peers.joined("a", loopsOfA);
    TestPeer b = peers.joined("b", loopsOfB);
    b.onArrival = (link, arrival) -> link.send(arrival.range(), arrival.note());
    Peers.link(a, b);

    List<Integer> numbers = upTo(2000);
    for (RangeId range : TestPeer.ranges()) {
      a.onLink(range, link -> numbers.forEach(n -> link.send(range, new Note(n, new byte[n]))));
    }

    eventually(() -> a.arrivals.size() == TestPeer.RANGES * numbers.size());
    TestPeer.ranges().forEach(range -> assertThat(a.numbers(range)).isEqualTo(numbers));
    assertThat(a.events).containsOnly("up b").hasSize(Math.max(loopsOfA, loopsOfB));
  }

  @Test
  void nodeWithFewerLoopsOpensEveryLaneToAPeerThatDoesNotKnowIt() {
    TestPeer known = peers.joined("a", 4);
    TestPeer stranger = peers.joined("b", 1);

    stranger.links.connectTo(Map.of(known.id, new Address("localhost", known.address.port())));

    known.awaitLinks(4);
    stranger.awaitLinks(4);
  }

  @Test
  void peerThatStopsIsDownWithoutATimeoutAndIsDialedUntilItReturns() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 4);
    Peers.link(a, b);

    b.close();
    a.awaitLinks(0);
    TestPeer reborn = peers.bound("b", b.address, 2, Peers.PATIENT);
    reborn.links.join(TestPeer.CLUSTER, reborn.id, 2, reborn.address);

    a.awaitLinks(2);
    reborn.awaitLinks(2);
  }

  @Test
  void newIncarnationReplacesLinksThatStillLookAlive() {
    TestPeer a = peers.joined("a", 1);
    TestPeer old = peers.joined("b", 2);
    Peers.link(a, old);
    a.dial();
    old.dial();

    TestPeer reborn = peers.bound("b", TestPeer.freeAddress(), 1, Peers.PATIENT);
    reborn.links.join(TestPeer.CLUSTER, reborn.id, 2, reborn.address);
    reborn.dial(a);

    eventually(() -> a.events.size() == 5);
    assertThat(a.events).containsExactly("up b", "up b", "down b", "down b", "up b");
  }

  @Test
  void earlierIncarnationIsKeptOutWhileALaterOneIsLinked() {
    TestPeer a = peers.joined("a", 1);
    TestPeer later = peers.bound("b", TestPeer.freeAddress(), 1, Peers.PATIENT);
    later.links.join(TestPeer.CLUSTER, later.id, 2, later.address);
    later.dial(a);
    a.awaitLinks(1);

    TestPeer earlier = peers.joined("b", 1);
    earlier.dial(a);
    await().during(Duration.ofSeconds(1)).until(() -> a.events.equals(List.of("up b")));
    assertThat(earlier.events).isEmpty();

    later.close();
    earlier.awaitLinks(1);
  }

  @Test
  void idleLinkOutlivesTheTimeout() {
    TestPeer a = peers.joined("a", 1, Duration.ofSeconds(2));
    TestPeer b = peers.joined("b", 1, Duration.ofSeconds(2));
    Peers.link(a, b);

    await().during(Duration.ofSeconds(3)).until(() -> a.events.equals(List.of("up b")));
  }

  @Test
  void nodeThatWasPausedDoesNotBlameItsPeer() throws Exception {
    TestPeer paused = peers.joined("a", 1, Duration.ofMillis(1500));
    TestPeer b = peers.joined("b", 1);
    Peers.link(paused, b);

    paused.loops.loop(0).submit(() -> sleep(Duration.ofSeconds(2))).sync();

    await().during(Duration.ofMillis(500)).until(() -> paused.events.equals(List.of("up b")));
  }

  @Test
  void valuesOfTheLargestSizeGetThroughAndTheLinkSaysWhenItHasDrained() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    Peers.link(a, b);
    byte[] value = new byte[65 << 20];
    new Random(1).nextBytes(value);

    a.onLink(
        RANGE,
        link -> {
          upTo(3).forEach(n -> link.send(RANGE, new Note(n, value)));
          assertThat(link.isWritable()).isFalse();
        });

    eventually(() -> b.arrivals.size() == 3 && a.drains.get() == 1);
    assertThat(b.arrivals.stream().allMatch(got -> Arrays.equals(got.note().payload(), value)))
        .isTrue();
  }

  @Test
  void senderThatIgnoresBackPressureLosesTheLinkButIsNotCalledBack() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    Peers.link(a, b);
    Note megabyte = new Note(0, new byte[1 << 20]);

    a.onLink(
        RANGE,
        link -> {
          upTo(600).forEach(n -> link.send(RANGE, megabyte));
          assertThat(a.events).containsExactly("up b");
        });

    eventually(() -> a.events.equals(List.of("up b", "down b", "up b")));
  }

  @Test
  void everyRequestSentBeforeAFarewellWasHeardGetsItsReply() {
    TestPeer leaver = peers.joined("a", 2);
    TestPeer asker = peers.joined("b", 1);
    AtomicInteger asked = new AtomicInteger(100);
    // The reply comes from a task, as an actor's does.
    leaver.onArrival =
        (link, request) ->
            leaver.loops.loop(0).execute(() -> link.send(request.range(), request.note()));
    asker.onArrival =
        (link, reply) -> {
          if (!link.isLeaving()) {
            link.send(RANGE, new Note(asked.getAndIncrement(), reply.note().payload()));
          }
        };
    Peers.link(leaver, asker);
    asker.onLink(RANGE, link -> upTo(100).forEach(n -> link.send(RANGE, new Note(n))));
    eventually(() -> asked.get() > 1000);

    assertThat(leaver.links.farewell().toCompletableFuture()).succeedsWithin(WAIT);
    assertThat(leaver.live).isEmpty();
    leaver.close();

    asker.awaitLinks(0);
    assertThat(asker.numbers(RANGE)).isEqualTo(upTo(asked.get()));
  }

  @Test
  void backlogsArriveWhenBothEndsSayFarewellAtOnce() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    Peers.link(a, b);
    byte[] value = new byte[100_000];
    for (TestPeer peer : List.of(a, b)) {
      peer.onLink(RANGE, link -> upTo(300).forEach(n -> link.send(RANGE, new Note(n, value))));
    }

    assertThat(a.links.farewell().thenAcceptBoth(b.links.farewell(), (x, y) -> {}))
        .succeedsWithin(WAIT);

    assertThat(a.numbers(RANGE)).isEqualTo(upTo(300));
    assertThat(b.numbers(RANGE)).isEqualTo(upTo(300));
  }

  @Test
  void nodeThatSaidFarewellTakesNoNewLink() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    Peers.link(a, b);

    assertThat(a.links.farewell()).succeedsWithin(WAIT);

    await().during(Duration.ofMillis(600)).until(() -> b.events.equals(List.of("up a", "down a")));
  }

  @Test
  void greetingsAreServedBeforeAndAfterJoining() {
    TestPeer a = peers.bound("a", TestPeer.freeAddress(), 1, Peers.PATIENT);
    TestPeer b = peers.bound("b", TestPeer.freeAddress(), 2, Peers.PATIENT);

    assertThat(a.links.fetch(b.address)).succeedsWithin(WAIT).isEqualTo("b".getBytes(UTF_8));
    b.links.join(TestPeer.CLUSTER, b.id, 1, b.address);
    assertThat(a.links.fetch(new Address("localhost", b.address.port())))
        .succeedsWithin(WAIT)
        .isEqualTo("b".getBytes(UTF_8));
    b.close();
    assertThat(a.links.fetch(b.address))
        .failsWithin(WAIT)
        .withThrowableThat()
        .withCauseInstanceOf(ConnectException.class);
  }

  @Test
  void takenPortIsNamed() {
    TestPeer a = peers.joined("a", 1);

    assertThatThrownBy(
            () -> Links.bind(a.loops, a.address, WAIT, TestPeer.CODEC, a, () -> new byte[0]))
        .hasMessageContaining(a.address.linkAddress().toString())
        .hasMessageContaining("choose another cluster port");
  }

  @Test
  void freePortsNeverOverlap() {
    assertThat(
            IntStream.range(0, 250)
                .map(n -> Ports.freeClusterPort(TestPeer.HOST))
                .flatMap(port -> IntStream.of(port, port + Address.LINK_PORT_OFFSET)))
        .doesNotHaveDuplicates();
  }

  @Test
  void barredRunLosesItsLinksAndAnyOtherRunGetsIn() {
    TestPeer a = peers.joined("a", 1);
    TestPeer barred = peers.joined("b", 1);
    Peers.link(a, barred);

    a.links.bar(Set.of(new Peering.RunId(barred.id, 1)));
    await().during(Duration.ofMillis(500)).until(() -> a.events.equals(List.of("up b", "down b")));

    TestPeer setBack = peers.bound("b", TestPeer.freeAddress(), 1, Peers.PATIENT);
    setBack.links.join(TestPeer.CLUSTER, setBack.id, 0, setBack.address);
    Peers.link(a, setBack);
  }

  @Test
  void nodeWithoutAClusterLearnsWhoIsDiallingIt() {
    TestPeer a = peers.joined("a", 1);
    TestPeer restarted = peers.bound("b", TestPeer.freeAddress(), 1, Peers.PATIENT);

    a.dial(restarted);

    eventually(() -> restarted.links.callers(restarted.id).equals(Set.of(a.address)));
    assertThat(restarted.links.callers(a.id)).isEmpty();
  }

  @Test
  void nameStandsForAllItsAddressesOfTheFirstFamily() {
    var ips =
        Stream.of("127.0.0.2", "::1", "127.0.0.3")
            .map(NetUtil::createInetAddressFromIpAddressString)
            .toList();

    assertThat(Links.ofOneFamily(ips, 7))
        .containsExactly(new Address("127.0.0.2", 7), new Address("127.0.0.3", 7));
  }

  private static List<Integer> upTo(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  private static Duration sleep(Duration time) throws InterruptedException {
    Thread.sleep(time.toMillis());
    return time;
  }
}
