package io.hypha.internal.control;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.cluster.Generation;
import io.hypha.internal.control.RaftLetter.Append;
import io.hypha.internal.control.RaftLetter.Appended;
import io.hypha.internal.control.RaftLetter.Body;
import io.hypha.internal.control.RaftLetter.Change;
import io.hypha.internal.control.RaftLetter.Echo;
import io.hypha.internal.control.RaftLetter.Entry;
import io.hypha.internal.control.RaftLetter.Position;
import io.hypha.internal.control.RaftLetter.PreVote;
import io.hypha.internal.control.RaftLetter.PreVoted;
import io.hypha.internal.control.RaftLetter.Snapshot;
import io.hypha.internal.control.RaftLetter.Voted;
import io.microraft.MembershipChangeMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One Raft node of three voters. The test plays the others. */
class ErrataTest {
  private static final Echo ECHO = new Echo(0, 1);

  @RegisterExtension final CapturedLog log = new CapturedLog();

  private final SimulatedCluster world = new SimulatedCluster(1, "a", "b", "c");
  private final SimulatedCluster.Run loop = world.runs.get("a");
  private final Generation generation = loop.charter().generation();
  private final Roll roll = Roll.first(generation);
  private final Identity self = roll.voters().get(0);
  private final Identity other = roll.voters().get(1);
  private final List<Body> sent = new ArrayList<>();
  private final Post post =
      new Post(
          self.run().address(),
          loop.charters,
          loop,
          world.random,
          (to, envelope) -> sent.add(((RaftLetter) envelope.letter()).body()));
  private final RaftPeer raft =
      new RaftPeer(
          generation, self, new RaftPeer.Host(loop, world.random, post, loop.charters, () -> {}));

  @Test
  void answerFromAnEarlierTermCommitsNothing() {
    receive(other, 1, append(0, 0, 0));
    world.runFor(3_000);
    elect(2);

    receive(other, 1, new Appended(1, ECHO));
    assertThat(raft.leads()).isFalse();

    receive(other, 2, new Appended(1, ECHO));
    assertThat(raft.leads()).isTrue();
  }

  @Test
  void overtakenRefusalIsNoError() {
    elect(1);
    receive(other, 1, new Appended(1, ECHO));

    receive(other, 1, new RaftLetter.NotAppended(2, ECHO));

    assertThat(raft.progressOf(other).index()).isEqualTo(1);
  }

  @Test
  void entriesAfterASnapshotMayBeSentTwice() {
    receive(other, 1, snapshot(1, 8));
    receive(other, 1, append(8, 1, 8));
    sent.clear();

    receive(other, 1, append(8, 2, 8));

    assertThat(sent).containsExactly(new Appended(10, ECHO));
  }

  @Test
  void overtakenRequestIsIgnored() {
    receive(other, 1, append(0, 2, 2));
    receive(other, 1, append(2, 2, 4));
    sent.clear();

    receive(other, 1, append(0, 2, 6));

    assertThat(sent).isEmpty();
  }

  @Test
  void snapshotKeepsALaterChangeOfTheRoll() {
    receive(other, 1, append(0, 8, 7));
    receive(other, 1, new Append(new Position(1, 8), List.of(removal(9)), 7, ECHO));

    receive(other, 1, snapshot(1, 8));

    assertThat(raft.effective().index()).isEqualTo(9);
    assertThat(sent).endsWith(new Appended(8, ECHO));
  }

  @Test
  void snapshotDiscardsEntriesThatConflictWithIt() {
    receive(other, 1, append(0, 8, 7));
    receive(other, 1, new Append(new Position(1, 8), List.of(removal(9)), 7, ECHO));

    receive(other, 2, snapshot(2, 8));

    assertThat(raft.effective()).isEqualTo(roll);
    assertThat(raft.last()).isEqualTo(new Position(2, 8));
  }

  @Test
  void nextLeaderMaySendAnOlderSnapshot() {
    receive(other, 1, new Snapshot(new Position(1, 16), roll, Optional.empty(), ECHO));

    receive(
        roll.voters().get(2),
        2,
        new Snapshot(new Position(1, 8), roll, Optional.of(entry(8)), ECHO));

    assertThat(sent).endsWith(new Appended(8, ECHO));
  }

  @Test
  void followerThatOnceDoubtedItsLeaderStandsWhenThatDies() {
    receive(other, 1, append(0, 1, 1));
    world.runFor(3_000);
    receive(other, 1, append(1, 0, 1));
    sent.clear();

    world.runFor(3_000);

    assertThat(sent).hasAtLeastOneElementOfType(PreVote.class);
  }

  @Test
  void followerLearnsTheTermFromARefusedPreVote() {
    receive(other, 7, new PreVoted(false));
    world.runFor(1_000);

    elect(8);
    receive(other, 8, new Appended(1, ECHO));

    assertThat(raft.leads()).isTrue();
  }

  @Test
  void learnerDoesNotKeepALeaderInOffice() {
    elect(1);
    receive(other, 1, new Appended(1, ECHO));
    Identity learner = other.next();
    raft.take(new Succession.Step(Succession.Move.ADD, learner));
    assertThat(raft.leads()).isTrue();

    for (int i = 0; i < 10; i++) {
      receive(learner, 1, new Appended(2, ECHO));
      world.runFor(300);
    }

    assertThat(raft.leads()).isFalse();
  }

  private void elect(int term) {
    receive(other, term, new PreVoted(true));
    receive(other, term, new Voted(true));
  }

  private void receive(Identity from, int term, Body body) {
    raft.receive(new RaftLetter(generation, from, self, term, body));
  }

  private Snapshot snapshot(int term, long index) {
    return new Snapshot(new Position(term, index), roll, Optional.of(entry(index)), ECHO);
  }

  private Entry removal(long index) {
    Roll without = new Roll(index, List.of(self, other), List.of());
    Change change = new Change(MembershipChangeMode.REMOVE_MEMBER, roll.voters().get(2), without);
    return new Entry(new Position(1, index), Optional.empty(), Optional.of(change));
  }

  private static Append append(long previous, int count, long commitIndex) {
    List<Entry> entries =
        LongStream.rangeClosed(previous + 1, previous + count).mapToObj(ErrataTest::entry).toList();
    return new Append(new Position(previous == 0 ? 0 : 1, previous), entries, commitIndex, ECHO);
  }

  private static Entry entry(long index) {
    return new Entry(new Position(1, index), Optional.empty(), Optional.empty());
  }
}
