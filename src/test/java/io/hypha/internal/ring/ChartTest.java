package io.hypha.internal.ring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ChartTest {
  private static final RangeId STILL = new RangeId(0);
  private static final RangeId REORDERED = new RangeId(1);
  private static final RangeId MOVING = new RangeId(2);

  private final Ring ring = new Ring(5, List.of(nodes("abc"), nodes("bca"), nodes("cab")));
  private final List<List<NodeId>> target = List.of(nodes("abc"), nodes("cba"), nodes("dca"));
  private final Chart settled = Chart.of(ring);
  private final Chart streaming = settled.aimedAt(target);
  private final Chart joint = streaming.joined();
  private final Chart committed = joint.committed();

  @Test
  void aRingStartsSettled() {
    assertThat(settled.ring()).isEqualTo(ring);
    assertThat(settled.rangeCount()).isEqualTo(3);
    assertThat(settled.holders()).containsExactlyElementsOf(nodes("abc"));
    assertThat(settled.seatsOf(MOVING)).isEqualTo(seats(5, "cab", "cab"));
  }

  @Test
  void everyStepRaisesTheEpochAndOnlyTheCommitChangesTheRing() {
    List<Chart> steps = List.of(settled, streaming, joint, committed);
    assertThat(steps).map(Chart::epoch).containsExactly(5L, 6L, 7L, 8L);
    assertThat(steps).map(Chart::ring).containsExactly(ring, ring, ring, new Ring(8, target));
    assertThat(steps).map(Chart::isSettled).containsExactly(true, false, false, true);
    assertThat(steps).map(Chart::isJoint).containsExactly(false, false, true, false);
  }

  @Test
  void aRangeGetsANewEpochOnlyWhenItsVotersOrTheirOrderChange() {
    List<Chart> steps = List.of(streaming, joint, committed);
    assertThat(steps).map(chart -> chart.seatsOf(STILL).since()).containsExactly(5L, 5L, 5L);
    assertThat(steps).map(chart -> chart.seatsOf(REORDERED).since()).containsExactly(5L, 5L, 8L);
    assertThat(steps).map(chart -> chart.seatsOf(MOVING).since()).containsExactly(5L, 7L, 8L);
  }

  @Test
  void aNewcomerTakesCopiesBeforeItVotes() {
    Seats seats = streaming.seatsOf(MOVING);
    assertThat(seats.newcomers()).isEqualTo(nodes("d"));
    assertThat(seats.holders()).isEqualTo(nodes("cabd"));
    assertThat(seats.voters()).isEqualTo(nodes("cab"));
    assertThat(seats.sides()).containsExactly(nodes("cab"));
    assertThat(streaming.holders()).containsExactlyElementsOf(nodes("abcd"));
  }

  @Test
  void aJointRangeNeedsBothSidesAndKeepsItsRanks() {
    assertThat(joint.seatsOf(MOVING).voters()).isEqualTo(nodes("cabd"));
    assertThat(joint.seatsOf(MOVING).sides()).containsExactly(nodes("cab"), nodes("dca"));
    assertThat(joint.seatsOf(REORDERED).sides()).containsExactly(nodes("bca"));
  }

  @Test
  void growingAndShrinkingAreMovesButReorderingIsNot() {
    assertThat(seats(1, "a", "abc").isMoving()).isTrue();
    assertThat(seats(1, "abc", "ab").isMoving()).isTrue();
    assertThat(seats(1, "abc", "cab").isMoving()).isFalse();
  }

  @Test
  void aMoveCannotSkipTheJointStepThoughANewOrderCan() {
    assertThatIllegalStateException().isThrownBy(streaming::committed);
    List<List<NodeId>> reordered = List.of(nodes("abc"), nodes("cba"), nodes("cab"));
    assertThat(settled.aimedAt(reordered).committed().ring()).isEqualTo(new Ring(7, reordered));
  }

  @Test
  void cancellingCostsATakeoverOnlyWhereARangeWasJoint() {
    assertThat(streaming.cancelled()).isEqualTo(new Chart(7, 5, settled.seats()));
    assertThat(joint.cancelled())
        .isEqualTo(
            new Chart(
                8,
                5,
                List.of(seats(5, "abc", "abc"), seats(5, "bca", "bca"), seats(8, "cab", "cab"))));
  }

  @Test
  void aNewTargetTakesAJointRangeBackToStreaming() {
    Chart chart = joint.aimedAt(List.of(nodes("abc"), nodes("bca"), nodes("eca")));
    assertThat(chart.seatsOf(MOVING)).isEqualTo(seats(8, "cab", "eca"));
  }

  @Test
  void forcingEndsTheMovesOfTheNamedRangesAlone() {
    Chart chart = joint.forced(Map.of(MOVING, nodes("c")));
    assertThat(chart.ringEpoch()).isEqualTo(8);
    assertThat(chart.seatsOf(MOVING)).isEqualTo(new Seats(8, nodes("c"), nodes("c"), false, true));
    assertThat(chart.seatsOf(REORDERED)).isEqualTo(joint.seatsOf(REORDERED));
  }

  @Test
  void aRangeCountsAsForcedUntilItsVotersChangeAgain() {
    Chart refilling = settled.forced(Map.of(MOVING, nodes("c"))).aimedAt(target);
    assertThat(refilling.seatsOf(MOVING).forced()).isTrue();
    assertThat(refilling.cancelled().seatsOf(MOVING).forced()).isTrue();
    assertThat(refilling.joined().seatsOf(MOVING).forced()).isFalse();
  }

  @Test
  void renewalKeepsTheSeatsInAnEpochFarAhead() {
    Chart chart = joint.renewed(node -> false);
    assertThat(chart.epoch()).isGreaterThan(joint.epoch() + 100).isEqualTo(chart.ringEpoch());
    assertThat(chart.seats()).map(Seats::since).containsOnly(chart.epoch());
    assertThat(chart.seats())
        .usingRecursiveFieldByFieldElementComparatorIgnoringFields("since")
        .containsExactlyElementsOf(joint.seats());
  }

  private static Seats seats(long since, String replicas, String target) {
    return new Seats(since, nodes(replicas), nodes(target), false, false);
  }

  private static List<NodeId> nodes(String letters) {
    return letters.chars().mapToObj(letter -> new NodeId(Character.toString(letter))).toList();
  }
}
