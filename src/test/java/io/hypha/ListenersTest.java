package io.hypha;

import static io.hypha.internal.node.Samples.ids;
import static io.hypha.internal.node.Samples.run;
import static java.util.Collections.nCopies;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.hypha.internal.cluster.Member.State;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.ring.Chart;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ListenersTest {
  @AutoClose private final FakeCluster cluster = new FakeCluster("30s");
  private final LocalNode local = cluster.local;
  private final Hypha node = cluster.node;

  @Test
  void listenerHearsThePresentAndThenEachChangeInOrder() throws InterruptedException {
    show(run("b", 1), State.ALIVE);
    Recorder recorder = new Recorder();
    node.addListener(recorder);
    node.addListener(recorder);
    recorder.expect("+b/1", "+local/1", "ring 1 [local]");

    show(run("b", 1), State.SUSPECT);
    assertThat(node.members()).extracting(Member::id).containsExactly("b", "local");
    show(run("b", 2), State.ALIVE);
    Chart streaming =
        local.charter().orElseThrow().chart().aimedAt(nCopies(256, ids("local", "b")));
    local.amend(draft -> draft.chart(streaming));
    local.amend(draft -> draft.chart(streaming.joined().committed()));
    show(run("b", 2), State.DEAD);

    recorder.expect("-b/1", "+b/2", "ring 4 [b, local]", "-b/2");
    assertThat(node.members()).extracting(Member::id).containsExactly("local");
    assertThat(node.ring()).contains(new Ring(4, List.of("b", "local")));
  }

  @Test
  void blockedListenerHoldsUpNobodyAndCatchesUpOnAMergedBacklog() throws InterruptedException {
    CountDownLatch gate = new CountDownLatch(1);
    Recorder blocked = new Recorder(() -> assertDoesNotThrow(() -> gate.await()));
    Recorder prompt = new Recorder();
    node.addListener(blocked);
    node.addListener(prompt);
    blocked.expect("+local/1");
    prompt.expect("+local/1", "ring 1 [local]");

    int runs = 2 * Listeners.MAX_BACKLOG;
    for (int incarnation = 1; incarnation <= runs; incarnation++) {
      show(run("b", incarnation), State.ALIVE);
      if (incarnation > 1) {
        prompt.expect("-b/" + (incarnation - 1));
      }
      prompt.expect("+b/" + incarnation);
    }
    gate.countDown();

    blocked.expect("ring 1 [local]");
    for (int incarnation = 1; incarnation < Listeners.MAX_BACKLOG; incarnation++) {
      blocked.expect("+b/" + incarnation, "-b/" + incarnation);
    }
    blocked.expect("+b/" + runs);
  }

  @Test
  void listenerMayThrowAndMayUseTheNode() throws InterruptedException {
    Recorder recorder =
        new Recorder(
            () -> {
              cluster.strings("default").put("thread", Thread.currentThread().getName());
              throw new IllegalStateException("as the test intends");
            });
    node.addListener(recorder);

    recorder.expect("+local/1", "ring 1 [local]");
    assertThat(cluster.strings("default").get("thread").orElseThrow()).startsWith("hypha-listener");
  }

  @Test
  void removedListenerHearsNoMoreOfItsBacklog() throws InterruptedException {
    CountDownLatch gate = new CountDownLatch(1);
    Recorder recorder = new Recorder(() -> assertDoesNotThrow(() -> gate.await()));
    node.addListener(recorder);
    recorder.expect("+local/1");

    node.removeListener(recorder);
    show(run("b", 1), State.ALIVE);
    gate.countDown();
    node.addListener(recorder);

    recorder.expect("+b/1", "+local/1", "ring 1 [local]");
    node.close();
    assertThat(recorder.heard).isEmpty();
  }

  @Test
  void listenerMayCloseTheNode() {
    node.addListener(new Recorder(node::close));

    assertThat(local.ended()).succeedsWithin(Duration.ofMinutes(1));
  }

  private void show(NodeInfo peer, State state) {
    local.show(
        List.of(
            new io.hypha.internal.cluster.Member(peer, state),
            new io.hypha.internal.cluster.Member(local.self(), State.ALIVE)));
  }

  private static final class Recorder implements ClusterListener {
    final BlockingQueue<String> heard = new LinkedBlockingQueue<>();
    private final Runnable afterEach;

    Recorder() {
      this(() -> {});
    }

    Recorder(Runnable afterEach) {
      this.afterEach = afterEach;
    }

    @Override
    public void joined(Member member) {
      hear("+" + member.id() + "/" + member.incarnation());
    }

    @Override
    public void left(Member member) {
      hear("-" + member.id() + "/" + member.incarnation());
    }

    @Override
    public void ringChanged(Ring ring) {
      hear("ring " + ring.epoch() + " " + ring.nodes());
    }

    void expect(String... calls) throws InterruptedException {
      for (String call : calls) {
        assertThat(heard.poll(1, MINUTES)).isEqualTo(call);
      }
    }

    private void hear(String call) {
      heard.add(call);
      afterEach.run();
    }
  }
}
