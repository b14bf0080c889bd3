package io.hypha.internal.rebalance;

import static io.hypha.internal.cluster.Rebalance.State.CALCULATING;
import static io.hypha.internal.cluster.Rebalance.State.CANCELLED;
import static io.hypha.internal.cluster.Rebalance.State.COMMITTING;
import static io.hypha.internal.cluster.Rebalance.State.COMPLETE;
import static io.hypha.internal.cluster.Rebalance.State.FAILED;
import static io.hypha.internal.cluster.Rebalance.State.PENDING;
import static io.hypha.internal.cluster.Rebalance.State.STREAMING;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.Departure;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.cluster.Rebalance;
import io.hypha.internal.ring.Chart;
import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.Ring;
import io.hypha.internal.ring.Seats;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RebalancerTest {
  private static final long KEYS = Stage.RANGES * Stage.KEYS_PER_RANGE;

  private final Stage three = new Stage(Stage.POLICY, "a", "b", "c");
  private final Stage five = new Stage(Stage.POLICY, "a", "b", "c", "d", "e");

  @Test
  void burstOfJoinsIsOneRebalanceThroughEveryState() {
    three.start("d");
    three.run(ofSeconds(1));
    three.start("e");
    three.run(ofSeconds(90));

    assertThat(three.states).containsExactly(PENDING, CALCULATING, STREAMING, COMMITTING, COMPLETE);
    assertThat(three.last().cause()).isEqualTo(Rebalance.Cause.JOIN);
    assertThat(three.last().joining()).containsExactly(id("d"), id("e"));
    assertThat(three.last().moved().keys())
        .isEqualTo(three.last().moved().copies() * Stage.KEYS_PER_RANGE)
        .isPositive();
    assertThat(three.charter.hosts()).isEqualTo(List.copyOf(three.running.values()));
  }

  @Test
  void membersThatNeverStopChangingDoNotPutItOffForEver() {
    for (int i = 0; i < 14; i++) {
      three.start("d");
      three.run(ofSeconds(1));
    }

    assertThat(three.holders()).contains("d");
  }

  @Test
  void newLeaderCarriesOnAtEveryStep() {
    three.start("d");
    three.run(ofSeconds(1));
    for (int i = 0; i < 20; i++) {
      three.changeLeader();
      three.run(Duration.ofMillis(250));
    }

    assertThat(three.states).containsExactly(PENDING, CALCULATING, STREAMING, COMMITTING, COMPLETE);
  }

  @Test
  void disabledRebalancerMovesOnlyWhenTold() {
    Stage stage = new Stage(Stage.policy(false, Optional.empty()), "a", "b", "c");
    stage.start("d");
    stage.run(ofSeconds(90));
    assertThat(stage.states).isEmpty();

    stage.order(new Order.Start());
    stage.run(ofSeconds(2));

    assertThat(stage.last().cause()).isEqualTo(Rebalance.Cause.MANUAL);
    assertThat(stage.charter.ring().replicas()).anyMatch(replicas -> replicas.contains(id("d")));
  }

  @Test
  void secondStartIsRefusedByName() {
    three.order(new Order.Start());

    assertThatThrownBy(() -> three.order(new Order.Start()))
        .hasMessageStartingWith("rebalance 1 is already running");
  }

  @Test
  void cancelledRebalanceKeepsTheRingAndDoesNotBeginAgainByItself() {
    Ring before = three.charter.ring();
    three.copiesArrive = false;
    three.start("d");
    three.run(ofSeconds(5));

    three.order(new Order.Cancel());
    three.copiesArrive = true;
    three.run(ofSeconds(90));

    assertThat(three.states).containsExactly(PENDING, CALCULATING, STREAMING, CANCELLED);
    assertThat(three.charter.ring()).isEqualTo(before);
    assertThat(three.holders()).containsExactly("a", "b", "c");
    assertThatThrownBy(() -> three.order(new Order.Cancel())).hasMessage("no rebalance is running");
    three.start("e");
    three.run(ofSeconds(5));
    assertThat(three.holders()).containsExactly("a", "b", "c", "d", "e");
  }

  @Test
  void cancelledLeaveDoesNotHoldBackTheReplacementOfThatNode() {
    five.copiesArrive = false;
    five.leave("e");
    five.run(ofSeconds(5));
    five.order(new Order.Cancel());
    five.copiesArrive = true;
    five.run(ofSeconds(5));

    five.kill("e");
    five.run(ofSeconds(70));

    assertThat(five.holders()).containsExactly("a", "b", "c", "d");
  }

  @Test
  void cancelledReplacementWaitsUntilTheNodeIsRemoved() {
    NodeInfo dead = five.kill("e");
    five.copiesArrive = false;
    five.run(ofSeconds(70));
    five.order(new Order.Cancel());
    five.copiesArrive = true;
    five.run(ofSeconds(90));
    assertThat(five.holders()).contains("e");

    five.order(new Order.Remove(dead));
    five.run(ofSeconds(5));

    assertThat(five.holders()).containsExactly("a", "b", "c", "d");
  }

  @Test
  void nodeThatReturnsInTimeTakesItsPlaceOnAnyAddress() {
    Chart before = five.charter.chart();
    five.kill("c");
    five.run(ofSeconds(55));
    assertThat(five.inventory().health().status()).isEqualTo(Health.Status.DEGRADED);

    NodeInfo returned = five.start("c");
    five.run(ofSeconds(90));

    assertThat(five.charter.chart()).isEqualTo(before);
    assertThat(five.charter.hosts()).contains(returned);
    assertThat(five.states).isEmpty();
  }

  @Test
  void absentNodeIsReplacedOnlyIfAnotherCanTakeItsPlace() {
    for (Stage stage : List.of(three, five)) {
      stage.kill("c");
      stage.run(ofSeconds(70));
    }

    assertThat(five.holders()).containsExactly("a", "b", "d", "e");
    assertThat(five.last().cause()).isEqualTo(Rebalance.Cause.LEAVE);
    assertThat(five.inventory().health())
        .extracting(Health::status, Health::totalKeys)
        .containsExactly(Health.Status.HEALTHY, KEYS);
    assertThat(three.states).isEmpty();
    assertThat(three.inventory().health().underReplicated()).isEqualTo(KEYS);
  }

  @Test
  void rangesWithoutAMajorityStayCriticalUntilTheLossIsAccepted() {
    List<NodeId> dead = List.of(id("d"), id("e"));
    long shared =
        five.charter.ring().replicas().stream()
            .filter(replicas -> replicas.containsAll(dead))
            .count();
    List<NodeInfo> runs = List.of(five.kill("d"), five.kill("e"));
    five.run(Duration.ofMinutes(5));
    assertThat(five.inventory().health())
        .extracting(Health::criticalRanges, Health::degradedRanges)
        .containsExactly((int) shared, 0);
    assertThat(five.charter.rebalances()).hasSize(1);
    assertThat(five.inventory().lossOf(dead).weakened()).isEqualTo((int) shared).isPositive();

    runs.forEach(run -> five.order(new Order.Remove(run)));
    five.run(ofSeconds(10));

    assertThat(five.charter.ring().replicas())
        .allMatch(replicas -> Set.copyOf(replicas).equals(five.running.keySet()));
  }

  @Test
  void settingAcceptsTheLossAfterItsDelay() {
    Stage stage =
        new Stage(Stage.policy(true, Optional.of(Duration.ofMinutes(2))), "a", "b", "c", "d", "e");
    stage.kill("d");
    stage.kill("e");
    stage.run(ofSeconds(115));
    assertThat(stage.inventory().health().status()).isEqualTo(Health.Status.CRITICAL);

    stage.run(ofSeconds(15));

    assertThat(stage.inventory().health().status()).isEqualTo(Health.Status.HEALTHY);
    assertThat(stage.holders()).containsExactly("a", "b", "c");
  }

  @Test
  void leaveEndsOnlyOnceTheDataHasMovedAndALaterRunJoinsAnew() {
    NodeInfo leaver = five.running.get(id("e"));
    five.copiesArrive = false;
    five.leave("e");
    five.run(ofSeconds(20));
    assertThat(five.charter.departures())
        .containsExactly(new Departure(leaver, Departure.Kind.LEAVING));

    five.copiesArrive = true;
    five.run(ofSeconds(60));

    assertThat(five.charter.departures())
        .containsExactly(new Departure(leaver, Departure.Kind.LEFT));
    assertThat(five.holders()).doesNotContain("e");
    five.start("e");
    five.run(ofSeconds(5));
    assertThat(five.holders()).contains("e");
    assertThat(five.charter.departures()).isEmpty();
  }

  @Test
  void leaveWithoutProgressFailsAndTheNodeStays() {
    Ring before = five.charter.ring();
    five.copiesArrive = false;
    five.leave("e");
    five.run(ofSeconds(29));
    assertThat(five.last().state()).isEqualTo(STREAMING);

    five.run(ofSeconds(60));

    assertThat(five.last())
        .extracting(Rebalance::state, Rebalance::reason)
        .containsExactly(FAILED, "nothing moved for 30 s");
    assertThat(five.charter.ring()).isEqualTo(before);
    assertThat(five.charter.departures()).isEmpty();
  }

  @Test
  void leaveGoesRoundANodeThatDiesMeanwhileAndTheRingIsEvenedOutOnItsReturn() {
    five.copiesArrive = false;
    five.leave("e");
    five.run(ofSeconds(5));

    five.kill("a");
    five.copiesArrive = true;
    five.run(ofSeconds(20));

    assertThat(five.last())
        .extracting(Rebalance::number, Rebalance::state)
        .containsExactly(1L, COMPLETE);
    assertThat(five.holders()).containsExactly("a", "b", "c", "d");
    five.start("a");
    five.run(ofSeconds(5));
    assertThat(five.inventory().health().nodes())
        .extracting(Health.Share::rangesHeld)
        .containsExactly(12, 12, 12, 12, 0);
  }

  @Test
  void leaveThatNeedsAnAbsentNodeFailsAndNamesIt() {
    Stage four = new Stage(Stage.POLICY, "a", "b", "c", "d");
    four.kill("c");
    four.leave("d");
    four.run(ofSeconds(45));

    assertThat(four.charter.rebalances())
        .anyMatch(each -> each.state() == FAILED && each.reason().endsWith("no answer from c"));
    assertThat(four.holders()).contains("d");
  }

  @Test
  void nodeThatHoldsNothingLeavesEvenBeforeTheLeaderHasHeardOfIt() {
    three.start("d");
    NodeInfo unheard = three.kill("d");

    three.order(new Order.Leave(unheard));
    three.run(ofSeconds(1));

    assertThat(three.charter.departures())
        .containsExactly(new Departure(unheard, Departure.Kind.LEFT));
  }

  @Test
  void leaveWaitsOutsideTheJointStepForANodeThatIsCatchingUp() {
    for (Stage stage : List.of(three, five)) {
      stage.refilling = "b";
      stage.leave("c");
      stage.run(ofSeconds(90));
      assertThat(stage.states).containsExactly(PENDING, CALCULATING, STREAMING);

      stage.refilling = "";
      stage.run(ofSeconds(2));
      assertThat(stage.holders()).doesNotContain("c");
    }
  }

  @Test
  void jointRangesWhoseTargetsAreGivenUpCountAsPossibleLoss() {
    three.jointServes = false;
    three.start("d");
    three.start("e");
    three.run(ofSeconds(5));
    List<NodeId> gone = List.of(id("c"), id("d"), id("e"));
    long moved =
        three.charter.chart().seats().stream()
            .filter(seats -> seats.target().stream().filter(gone::contains).count() > 1)
            .count();
    gone.forEach(three.running::remove);

    assertThat(three.inventory().lossOf(gone).weakened()).isEqualTo((int) moved).isPositive();
    assertThat(three.charter.chart().renewed(gone::contains).cancelled().seats())
        .filteredOn(Seats::forced)
        .hasSize((int) moved);
  }

  @Test
  void inventoryOutlivesANewBucketButNotANewStep() {
    Inventory taken = three.inventory();
    Charter withBucket = three.charter.amend().bucket("carts", Map.of()).build();
    three.order(new Order.Start());

    assertThat(taken.under(withBucket)).map(Inventory::charter).contains(withBucket);
    assertThat(taken.under(three.charter)).isEmpty();
  }

  @Test
  void ordersThatWouldLoseDataUnaskedAreRefused() {
    Stage one = new Stage(Stage.POLICY, "a");
    NodeInfo alive = three.running.get(id("a"));
    three.kill("c");

    assertThatThrownBy(() -> one.leave("a")).hasMessageContaining("no other node");
    assertThatThrownBy(() -> three.order(new Order.Remove(alive)))
        .hasMessageContaining("is running");
    assertThatThrownBy(() -> three.leave("c")).hasMessageContaining("does not answer");
  }

  @Test
  void rebalanceGoesOnWithoutAReceiverThatDied() {
    three.copiesArrive = false;
    three.start("d");
    three.start("e");
    three.run(ofSeconds(5));

    three.kill("e");
    three.copiesArrive = true;
    three.run(ofSeconds(15));

    assertThat(three.last())
        .extracting(Rebalance::number, Rebalance::state)
        .containsExactly(1L, COMPLETE);
    assertThat(three.holders()).containsExactly("a", "b", "c", "d");
  }

  @Test
  void jointRangesThatAreNotServedGoBackToTheirOldReplicas() {
    Ring before = three.charter.ring();
    three.jointServes = false;
    three.start("d");
    three.run(ofSeconds(60));

    assertThat(three.states)
        .containsSubsequence(COMMITTING, STREAMING, FAILED)
        .doesNotContain(COMPLETE);
    assertThat(three.charter.ring()).isEqualTo(before);
  }

  @Test
  void progressAndHealthCountTheCopiesOfAMove() {
    three.copiesArrive = false;
    three.start("d");
    three.run(ofSeconds(5));
    Rebalance.Amount quarter = new Rebalance.Amount(12, 120, 12_000);
    RebalanceStatus none = new Gauge().measured(three.last(), three.inventory());
    assertThat(none)
        .extracting(RebalanceStatus::percent, RebalanceStatus::total)
        .containsExactly(0, quarter);
    assertThat(three.inventory().health().overReplicated()).isZero();

    three.copiesArrive = true;

    RebalanceStatus all = new Gauge().measured(three.last(), three.inventory());
    assertThat(all.percent()).isEqualTo(99);
    assertThat(all.rebalance().moved()).isEqualTo(quarter);
    assertThat(three.inventory().health().overReplicated()).isEqualTo(120);
  }

  private static NodeId id(String name) {
    return new NodeId(name);
  }
}
