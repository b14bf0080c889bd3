package io.hypha.internal.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RouteTest {
  private static final long RUN = 1;

  private long now = -1_000_000_000;
  private final Route route = new Route(now, 0);

  @Test
  void directPathHasAHeadStartUntilItDropsASecondTime() {
    assertThat(due()).isEqualTo("dial");
    route.linked(RUN, false, now);
    route.lost(now);
    assertThat(due()).isEqualTo("dial");

    route.linked(RUN, false, now);
    route.lost(now);
    assertThat(due()).isEqualTo("relay");
    pass(Route.HEAD_START);
    assertThat(due()).isEqualTo("dial relay");
  }

  @Test
  void holdDownDoublesWithEachReturnThatDoesNotLast() {
    assertThat(Stream.generate(() -> detour(RUN).toSeconds()).limit(7).toList())
        .containsExactly(4L, 8L, 16L, 32L, 64L, 120L, 120L);
  }

  @Test
  void stableLinkOrARestartedPeerWipesTheSlate() {
    detour(RUN);
    pass(Route.STABLE);
    assertThat(detour(RUN)).isEqualTo(Route.FIRST_HOLD_DOWN);
    assertThat(detour(RUN)).isGreaterThan(Route.FIRST_HOLD_DOWN);
    assertThat(detour(RUN + 1)).isEqualTo(Route.FIRST_HOLD_DOWN);
  }

  @Test
  void lossOfTheRelayIsNotHeldAgainstTheDirectPath() {
    route.linked(RUN, true, now);

    assertThat(detour(RUN)).isEqualTo(Route.FIRST_HOLD_DOWN);
  }

  @Test
  void oneUnansweredProbeBeginsTheHoldDownAgain() {
    route.linked(RUN, true, now);
    for (int probe = 1; probe < 100; probe++) {
      route.dialled(probe % 8 != 0, now, 0);
      assertThat(route.mayReturn()).isFalse();
      pass(Route.PROBE_INTERVAL);
    }
  }

  @Test
  void relaysAreAskedSeldomOnceAllHaveRefused() {
    int requests = 0;
    for (int step = 0; step < 600; step++) {
      if (route.isRelayDue(now)) {
        route.askedRelay(4, now);
        requests++;
      }
      pass(Route.REDIAL);
      if (step == 10) {
        assertThat(requests).as("requests in the first second").isGreaterThan(4);
      }
    }
    assertThat(requests).as("requests in a minute").isBetween(60, 70);
  }

  /** Loses the link, takes a relay, and says how long good probes take to end that. */
  private Duration detour(long run) {
    route.lost(now);
    route.linked(run, true, now);
    long began = now;
    route.dialled(true, now, 0);
    while (!route.mayReturn()) {
      pass(Route.PROBE_INTERVAL);
      route.dialled(true, now, 0);
    }
    route.linked(run, false, now);
    return Duration.ofNanos(now - began);
  }

  private String due() {
    return ((route.isDialDue(now) ? "dial" : "") + (route.isRelayDue(now) ? " relay" : "")).trim();
  }

  private void pass(Duration time) {
    now += time.toNanos();
  }
}
