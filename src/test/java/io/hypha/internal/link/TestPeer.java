package io.hypha.internal.link;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** {@link Links} on real sockets, with a listener that notes every breach of its contract. */
final class TestPeer implements LinkListener<TestPeer.Note>, AutoCloseable {
  static final String HOST = "127.0.0.1";
  static final long CLUSTER = 42;
  static final int RANGES = 8;

  record Note(int number, byte[] payload) {
    Note(int number) {
      this(number, new byte[0]);
    }
  }

  record Arrival(RangeId range, Note note) {}

  static final MessageCodec<Note> CODEC =
      new MessageCodec<>() {
        @Override
        public int weight(Note note) {
          return 8 + note.payload().length;
        }

        @Override
        public void write(Note note, ByteBuf out) {
          Wire.writeBytes(out.writeInt(note.number()), note.payload());
        }

        @Override
        public Note read(ByteBuf in) {
          return new Note(in.readInt(), Wire.readBytes(in));
        }
      };

  final NodeId id;
  final Address address;
  final EventLoops loops;
  final Links<Note> links;
  final List<Link<Note>> live = new CopyOnWriteArrayList<>();
  final List<String> events = new CopyOnWriteArrayList<>();
  final Queue<Arrival> arrivals = new ConcurrentLinkedQueue<>();
  final Queue<String> breaches = new ConcurrentLinkedQueue<>();
  final AtomicInteger drains = new AtomicInteger();
  volatile BiConsumer<Link<Note>, Arrival> onArrival = (link, arrival) -> {};

  TestPeer(String name, Address address, int loopCount, Duration timeout) {
    this.id = new NodeId(name);
    this.address = address;
    loops = new EventLoops(loopCount);
    links = Links.bind(loops, address, timeout, CODEC, this, () -> name.getBytes(UTF_8));
  }

  static Address freeAddress() {
    return new Address(HOST, Ports.freeClusterPort(HOST));
  }

  static void eventually(Callable<Boolean> condition) {
    await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofSeconds(60)).until(condition);
  }

  void dial(TestPeer... peers) {
    links.connectTo(Arrays.stream(peers).collect(Collectors.toMap(p -> p.id, p -> p.address)));
  }

  void awaitLinks(int count) {
    eventually(() -> live.size() == count);
  }

  /** Runs the action on the loop of the range, with the link that carries it, and waits for it. */
  void onLink(RangeId range, Consumer<Link<Note>> action) {
    Link<Note> link = live.stream().filter(l -> l.carries(range)).findFirst().orElseThrow();
    loops.loop(range.index()).submit(() -> action.accept(link)).syncUninterruptibly();
  }

  List<Integer> numbers(RangeId range) {
    return arrivals.stream()
        .filter(arrival -> arrival.range().equals(range))
        .map(arrival -> arrival.note().number())
        .toList();
  }

  @Override
  public void up(Link<Note> link) {
    for (RangeId range : ranges()) {
      if (link.carries(range)) {
        check(loops.loop(range.index()).inEventLoop(), "up on the wrong loop");
        check(
            live.stream().noneMatch(old -> old.peer().equals(link.peer()) && old.carries(range)),
            "two links for one range");
      }
    }
    events.add("up " + link.peer());
    live.add(link);
  }

  @Override
  public void received(Link<Note> link, RangeId range, Note note) {
    check(live.contains(link), "a message on a link that is not up");
    check(loops.loop(range.index()).inEventLoop(), "a message on the wrong loop");
    Arrival arrival = new Arrival(range, note);
    arrivals.add(arrival);
    onArrival.accept(link, arrival);
  }

  @Override
  public void writable(Link<Note> link) {
    check(link.isWritable(), "writable on a link that is not");
    drains.incrementAndGet();
  }

  @Override
  public void down(Link<Note> link) {
    events.add("down " + link.peer());
    check(live.remove(link), "down of a link that is not up");
  }

  static List<RangeId> ranges() {
    return IntStream.range(0, RANGES).mapToObj(RangeId::new).toList();
  }

  private void check(boolean holds, String breach) {
    if (!holds) {
      breaches.add(breach);
    }
  }

  @Override
  public void close() {
    links.close();
    loops.close();
  }
}
