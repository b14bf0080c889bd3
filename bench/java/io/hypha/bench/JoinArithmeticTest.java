package io.hypha.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.bench.ExtraHeap.Peak;
import io.hypha.bench.GrowingCluster.Stage;
import io.hypha.bench.Joins.Traffic;
import io.hypha.bench.Timeline.Window;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class JoinArithmeticTest {
  private static final long MS = 1_000_000;

  /** System.nanoTime may wrap. */
  private static final long START = Long.MAX_VALUE - 500 * MS;

  private final Timeline timeline = new Timeline(START, 1000);

  /** Two founders with 100 and 200 bytes of their own, and 10 bytes for each entry. */
  private final ExtraHeap heap =
      new ExtraHeap(
          List.of(new LiveHeap(100, 0), new LiveHeap(200, 0)),
          List.of(new LiveHeap(700, 60), new LiveHeap(600, 40)));

  @Test
  void aStallCountsForEveryRequestThatWasDueInIt() {
    for (int i = 0; i < 3000; i++) {
      boolean stalled = i >= 1000 && i < 1500;
      timeline.answered(i, at(stalled ? 1500 : i + 1), false);
    }
    assertThat(window(0, 1000)).isEqualTo(new Window(1000, 0, 1, 1));
    assertThat(window(1000, 2000)).isEqualTo(new Window(1000, 0, 490, 500));
  }

  @Test
  void aRequestBelongsToTheWindowInWhichItWasDue() {
    timeline.answered(1, at(2), false);
    timeline.answered(0, at(900), true);
    assertThat(window(0, 1)).isEqualTo(new Window(1, 1, 900, 900));
    assertThat(window(1, 1000)).isEqualTo(new Window(1, 0, 1, 1));
    assertThat(window(2, 1000).p99Millis()).isNaN();
  }

  @Test
  void theRateDoesNotDrift() {
    assertThat(new Timeline(0, 3).due(3_000_000)).isEqualTo(1_000_000_000 * MS);
  }

  @Test
  void eachStageIsDatedAgainstTheProduct() {
    JoinClock clock = new JoinClock(0);
    clock.saw(Stage.OUTSIDE, 100, 110);
    clock.saw(Stage.MEMBER, 200, 210);
    clock.saw(Stage.MOVING, 300, 310);
    clock.saw(Stage.OUTSIDE, 400, 410);
    assertThat(clock.isDone()).isFalse();
    clock.saw(Stage.DONE, 500, 550);
    assertThat(clock.isDone()).isTrue();
    assertThat(List.of(clock.fromLaunch(), clock.fromMember(), clock.move()))
        .extracting(Duration::toNanos)
        .containsExactly(550L, 450L, 350L);
  }

  @Test
  void aMoveBetweenTwoPollsStillHasAWindow() {
    JoinClock clock = new JoinClock(0);
    clock.saw(Stage.OUTSIDE, 100, 110);
    clock.saw(Stage.DONE, 200, 210);
    assertThat(clock.move()).isEqualTo(Duration.ofNanos(110));
  }

  @Test
  void theLeastIsASixthOfThreeCopies() {
    Traffic fair = new Traffic(2_000_000, 1_000_000);
    assertThat(fair.leastBytes()).isEqualTo(1_037_000_000L).isEqualTo(fair.bytes());
  }

  @Test
  void anEntryHasTheBytesThatItIsCountedAs() {
    byte[] set = new KeySpace("key:", Joins.VALUE_BYTES).set(7, 1);
    assertThat(new String(set, US_ASCII).lines().map(String::length))
        .containsSubsequence(Joins.KEY_BYTES, Joins.VALUE_BYTES);
  }

  @Test
  void dataThatComesOrGoesIsNotExtra() {
    heap.add(0, new LiveHeap(400, 30));
    heap.add(2, new LiveHeap(350, 20));
    assertThat(heap.peak(new LiveHeap(480, 33), 2)).isEqualTo(new Peak(0, 0, 2));
  }

  @Test
  void buffersShowEvenWhileTheHeapIsBelowItsSizeAtRest() {
    heap.add(1, new LiveHeap(525, 30));
    heap.add(0, new LiveHeap(705, 60));
    heap.add(2, new LiveHeap(290, 10));
    assertThat(heap.peak(new LiveHeap(480, 33), 3)).isEqualTo(new Peak(25, 40, 3));
  }

  @Test
  void whatTheJoinerNeverReleasesIsExtra() {
    assertThat(heap.peak(new LiveHeap(830, 33), 0).joiner()).isEqualTo(300);
  }

  @Test
  void aHistogramsTotalIsItsBytes() {
    String histogram = "   1:  9  4000  [B (java.base@17)\nTotal        812345     5000000000\n";
    assertThat(LiveHeap.totalOf(histogram)).isEqualTo(5_000_000_000L);
    assertThatThrownBy(() -> LiveHeap.totalOf("Unknown command")).isInstanceOf(RunFailure.class);
  }

  private Window window(long fromMillis, long untilMillis) {
    return timeline.between(at(fromMillis), at(untilMillis));
  }

  private static long at(long millis) {
    return START + millis * MS;
  }
}
