package io.hypha.internal.link;

import static io.hypha.internal.link.TestPeer.CLUSTER;
import static io.hypha.internal.link.TestPeer.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.link.Handshake.Hello;
import io.hypha.internal.link.Handshake.Reason;
import io.hypha.internal.link.Handshake.Refusal;
import io.hypha.internal.link.Handshake.RelayRequest;
import io.hypha.internal.link.Memos.Path;
import io.hypha.internal.link.TestPeer.Note;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Links through a third node. A bad link is two peers that dial each other on a closed port. */
class RelayTest {
  private static final RangeId RANGE = new RangeId(0);

  @RegisterExtension final Peers peers = new Peers();

  private final Address nowhere = TestPeer.freeAddress();

  @Test
  void linkLeavesItsRelayUnderLoadWithoutGoingDownOrLosingAMessage() {
    TestPeer a = peers.joined("a", 2);
    TestPeer b = peers.joined("b", 1);
    TestPeer c = peers.joined("c", 4);
    relay(a, b, c);
    AtomicBoolean loaded = new AtomicBoolean(true);
    List<AtomicInteger> sent = TestPeer.ranges().stream().map(r -> new AtomicInteger()).toList();
    AtomicInteger underWay = new AtomicInteger(50 * TestPeer.RANGES);
    byte[] value = new byte[3_000];
    AtomicInteger disorder = new AtomicInteger();
    int[] expected = new int[TestPeer.RANGES];
    c.onArrival =
        (link, arrival) -> {
          c.arrivals.clear();
          link.send(arrival.range(), arrival.note());
        };
    a.onArrival =
        (link, echo) -> {
          a.arrivals.clear();
          int range = echo.range().index();
          disorder.addAndGet(echo.note().number() == expected[range]++ ? 0 : 1);
          if (loaded.get()) {
            link.send(echo.range(), new Note(sent.get(range).getAndIncrement(), value));
          } else {
            underWay.decrementAndGet();
          }
        };
    for (RangeId range : TestPeer.ranges()) {
      AtomicInteger next = sent.get(range.index());
      onLink(
          a, c, range, link -> times(50, () -> link.send(range, new Note(next.getAndIncrement()))));
    }

    a.dial(b, c);
    c.dial(a, b);
    eventually(() -> isDirect(a, c, 4) && isDirect(c, a, 4));
    b.close();
    loaded.set(false);

    eventually(() -> underWay.get() == 0);
    assertThat(disorder).hasValue(0);
    assertThat(a.events).filteredOn(event -> event.endsWith(" c")).containsOnly("up c").hasSize(4);
    assertThat(c.events).filteredOn(event -> event.endsWith(" a")).containsOnly("up a").hasSize(4);
  }

  @Test
  void relayHoldsTheSenderBackWhileTheReceiverDoesNotRead() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    TestPeer c = peers.joined("c", 1);
    relay(a, b, c);
    CompletableFuture<Void> resumed = new CompletableFuture<>();
    c.loops.loop(0).execute(resumed::join);
    Note megabyte = new Note(0, new byte[1 << 20]);

    try {
      onLink(a, c, RANGE, link -> times(128, () -> link.send(RANGE, megabyte)));
      await().during(Duration.ofSeconds(2)).until(() -> a.drains.get() == 0);
    } finally {
      resumed.complete(null);
    }

    eventually(() -> c.arrivals.size() == 128 && a.drains.get() == 1);
  }

  @Test
  void memoCrossesARelayAndTheLossOfThatRelayBringsAnother() {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    TestPeer c = peers.joined("c", 1);
    TestPeer d = peers.joined("d", 1);
    relay(a, b, c);
    CompletableFuture<byte[]> memo = new CompletableFuture<>();
    c.links.listen(Memos.Topic.LETTER, memo::complete);
    a.links.send(nowhere, Memos.Topic.LETTER, new byte[] {1, 2});
    assertThat(memo).succeedsWithin(Duration.ofSeconds(60)).isEqualTo(new byte[] {1, 2});

    b.close();
    eventually(() -> a.links.pathTo(nowhere) == Path.NONE);
    relay(a, d, c);
  }

  @Test
  void relayServesOnlyItsOwnPeersAndOnlyOverItsDirectLinks() throws IOException {
    TestPeer a = peers.joined("a", 1);
    TestPeer b = peers.joined("b", 1);
    TestPeer c = peers.joined("c", 1);
    TestPeer behindA = peers.joined("d", 1);
    TestPeer unlisted = peers.joined("e", 1);
    unlisted.dial(b);
    behindA.dial(a);
    relay(a, b, c);
    a.dial(b, behindA);
    b.links.connectTo(Map.of(a.id, a.address, c.id, c.address, behindA.id, nowhere));
    eventually(() -> b.links.pathTo(nowhere) == Path.RELAYED);
    b.dial(a, c, behindA);
    Identity member = new Identity(CLUSTER, c.id, 1, 1, c.address);

    assertThat(ask(b, member, a.id)).isEqualTo(new Refusal(Reason.LANE_TAKEN));
    assertThat(
            List.of(
                ask(b, new Identity(CLUSTER + 1, c.id, 1, 1, c.address), a.id),
                ask(b, new Identity(CLUSTER, new NodeId("stranger"), 1, 1, c.address), a.id),
                ask(b, new Identity(CLUSTER, c.id, 2, 1, c.address), a.id),
                ask(b, member, unlisted.id),
                ask(b, member, behindA.id)))
        .containsOnly(new Refusal(Reason.NO_RELAY));
  }

  private void relay(TestPeer one, TestPeer relay, TestPeer other) {
    relay.dial(one, other);
    one.links.connectTo(Map.of(relay.id, relay.address, other.id, nowhere));
    other.links.connectTo(Map.of(relay.id, relay.address, one.id, nowhere));
    int lanes = Math.max(one.loops.count(), other.loops.count());
    eventually(() -> linksTo(one, other).size() == lanes && linksTo(other, one).size() == lanes);
    assertThat(one.links.pathTo(nowhere)).isEqualTo(Path.RELAYED);
  }

  private static Handshake ask(TestPeer relay, Identity from, NodeId to) throws IOException {
    try (RawPeer raw = RawPeer.calling(relay)) {
      return raw.send(new RelayRequest(new Hello(from, to, 0))).receive();
    }
  }

  private static boolean isDirect(TestPeer from, TestPeer to, int lanes) {
    return IntStream.range(0, lanes)
        .allMatch(
            lane -> {
              AtomicBoolean direct = new AtomicBoolean();
              onLink(
                  from,
                  to,
                  new RangeId(lane),
                  link -> direct.set(((SocketLink<Note>) link).relay() == null));
              return direct.get();
            });
  }

  private static List<Link<Note>> linksTo(TestPeer from, TestPeer to) {
    return from.live.stream().filter(link -> link.peer().equals(to.id)).toList();
  }

  private static void onLink(
      TestPeer from, TestPeer to, RangeId range, Consumer<Link<Note>> action) {
    Link<Note> link =
        linksTo(from, to).stream().filter(each -> each.carries(range)).findAny().orElseThrow();
    from.loops.loop(range.index()).submit(() -> action.accept(link)).syncUninterruptibly();
  }

  private static void times(int count, Runnable action) {
    IntStream.range(0, count).forEach(n -> action.run());
  }
}
