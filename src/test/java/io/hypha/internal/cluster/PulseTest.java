package io.hypha.internal.cluster;

import static io.hypha.internal.cluster.Runs.A;
import static io.hypha.internal.cluster.Runs.B;
import static io.hypha.internal.cluster.Runs.C;
import static io.hypha.internal.cluster.Runs.alive;
import static io.hypha.internal.cluster.Runs.second;
import static io.hypha.internal.cluster.Runs.suspect;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class PulseTest {
  private static final List<Seat> SEATS = List.of(alive(A), suspect(B), alive(C));

  private final Pulse pulse = new Pulse(alive(A).uid());

  @Test
  void suspectMemberIsHeardUntilItsBeatsStop() {
    assertThat(pulse.hear(beats(alive(B), SEATS).get(A), SEATS, 0)).hasValue(suspect(B));

    assertThat(pulse.heard(second(1))).containsExactly(alive(B).uid());
    assertThat(pulse.heard(second(2))).isEmpty();
  }

  @Test
  void removedMemberGetsNoBeatAndIsNotHeard() {
    List<Seat> without =
        List.of(alive(A), new Seat(alive(B).uid(), B, Member.State.DEAD), alive(C));

    assertThat(beats(alive(A), without)).containsOnlyKeys(C);
    assertThat(pulse.hear(beats(alive(B), SEATS).get(A), without, 0)).isEmpty();
  }

  @Test
  void beatOfOrForAnotherSeatOfTheSameRunCountsForNothing() {
    Seat rejoinedA = new Seat(98, A, Member.State.ALIVE);
    Seat rejoinedB = new Seat(99, B, Member.State.ALIVE);

    assertThat(pulse.hear(beats(rejoinedB, SEATS).get(A), SEATS, 0)).isEmpty();
    assertThat(pulse.hear(beats(alive(B), List.of(rejoinedA)).get(A), SEATS, 0)).isEmpty();
    assertThat(pulse.hear(new byte[3], SEATS, 0)).isEmpty();
    assertThat(pulse.heard(0)).isEmpty();
  }

  private static Map<NodeInfo, byte[]> beats(Seat sender, List<Seat> seats) {
    Map<NodeInfo, byte[]> beats = new HashMap<>();
    new Pulse(sender.uid()).beat(seats, (seat, beat) -> beats.put(seat.node(), beat));
    return beats;
  }
}
