package io.hypha.internal.control;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.PackedCharter;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.control.RaftLetter.Entry;
import io.hypha.internal.control.RaftLetter.Position;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.Layout;
import io.hypha.internal.ring.NodeId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class EnvelopeFormatTest {
  private static final String ALPHABET =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-";

  record Text(String text) implements Letter {}

  @RegisterExtension final CapturedLog log = new CapturedLog();

  private final Random random = new Random(1);

  @Test
  void everyLetterOfAnEventfulLifeSurvivesTheWire() throws IOException {
    SimulatedCluster cluster = new SimulatedCluster(1, "a", "b", "c");
    List<Envelope> sent = new ArrayList<>();
    cluster.onSend = sent::add;
    cluster.awaitWhole();
    for (int i = 0; i < 10; i++) {
      cluster.commit(draft -> draft.bucket("b", Map.of("read", "one")));
    }
    cluster.start("d");
    cluster.awaitWhole();
    cluster.stop(cluster.leader().orElseThrow().name);
    cluster.restart("a", "b", "c");
    cluster.awaitWhole();

    Set<Class<?>> seen = new HashSet<>();
    for (Envelope each : sent) {
      assertThat(EnvelopeFormat.read(EnvelopeFormat.write(each), each.clusterId())).contains(each);
      seen.add(
          each.letter() instanceof RaftLetter raft
              ? raft.body().getClass()
              : each.letter().getClass());
    }
    assertThat(seen)
        .contains(RaftLetter.Body.class.getPermittedSubclasses())
        .contains(Beacon.class, ControlNode.News.class, Recovery.Seal.class, Recovery.Sealed.class);
  }

  @Test
  void twoOfTheLargestChartersFitInOneLetter() throws IOException {
    Optional<PackedCharter> largest = Optional.of(PackedCharter.of(largestCharter()));
    Entry entry = new Entry(new Position(1, 1), largest, Optional.empty());
    Generation generation = largest.get().generation();
    Identity voter = Roll.first(generation).voters().get(0);
    RaftLetter.Body append =
        new RaftLetter.Append(entry.at(), List.of(entry, entry), 1, new RaftLetter.Echo(0, 0));
    Envelope envelope = wrap(new RaftLetter(generation, voter, voter, 1, append));

    assertThat(EnvelopeFormat.read(EnvelopeFormat.write(envelope), 7)).contains(envelope);
  }

  @Test
  void letterThatIsTooLongIsRefusedByItsSender() {
    assertThatThrownBy(() -> EnvelopeFormat.write(wrap(new Text(noise(1_500_000)))))
        .hasMessageContaining("a letter has room for");
  }

  @Test
  void letterOfAnotherClusterOrVersionIsDropped() throws IOException {
    byte[] bytes = EnvelopeFormat.write(wrap(new Text("hello")));
    assertThat(EnvelopeFormat.read(bytes, 7)).isPresent();
    assertThat(EnvelopeFormat.read(bytes, 8)).isEmpty();
    bytes[1]++;
    assertThat(EnvelopeFormat.read(bytes, 7)).isEmpty();
  }

  @Test
  void typeThatIsNoLetterIsNotRead() {
    String bytes = new String(EnvelopeFormat.write(wrap(new ControlNode.News(null))), ISO_8859_1);
    byte[] altered = bytes.replace("ControlNode$News", "ControlException").getBytes(ISO_8859_1);

    assertThatThrownBy(() -> EnvelopeFormat.read(altered, 7)).hasMessage("it is of no known type");
  }

  /** Names are as long as they may be, and random, so that they compress as little as any can. */
  private Charter largestCharter() {
    List<NodeInfo> nodes =
        Stream.generate(() -> noise(128))
            .limit(64)
            .sorted()
            .map(
                id ->
                    new NodeInfo(
                        new NodeId(id), random.nextLong(), new Address(noise(64), 1), noise(16), 1))
            .toList();
    List<NodeId> ids = nodes.stream().map(NodeInfo::id).toList();
    Charter first = Charter.found(7, new Layout(4_096, 5, Layout.Strategy.RENDEZVOUS, 1), nodes);
    List<List<NodeId>> target = new ArrayList<>(first.ring().replicas());
    Collections.shuffle(target, random);
    Charter.Draft draft = first.amend().chart(first.chart().aimedAt(target));
    for (int i = 0; i < 4_096; i++) {
      draft.bucket(
          noise(64),
          Map.of(
              "write",
              "quorum",
              "read",
              "owner",
              "max-value-size",
              "67108864",
              "min-replicas",
              "1"));
    }
    for (int i = 0; i < 50; i++) {
      draft.rebalance(
          new Rebalance(
              i,
              Rebalance.Cause.JOIN,
              Rebalance.State.FAILED,
              ids,
              ids,
              i,
              i,
              Rebalance.Amount.NONE,
              noise(300)));
    }
    return draft.build();
  }

  private String noise(int length) {
    StringBuilder text = new StringBuilder();
    random.ints(length, 0, ALPHABET.length()).forEach(i -> text.append(ALPHABET.charAt(i)));
    return text.toString();
  }

  private static Envelope wrap(Letter letter) {
    return new Envelope(7, new Address("::1", 1), Envelope.Kind.QUESTION, 5, letter);
  }
}
