package io.hypha.internal.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class BudgetTest {
  private static final int CAPACITY = 1000;

  private final Budget budget = new Budget(CAPACITY);

  @Test
  void beyondTheCapacityOnlyOneLeaseGrowsAndSmallOnesStillPass() {
    Budget.Lease fitting = holding(CAPACITY);
    Budget.Lease exempt = holding(1);
    assertThat(exempt.tryGrow(1L << 40)).isTrue();
    assertThat(fitting.tryGrow(1)).isFalse();
    assertThat(fitting.grow(1)).isNotDone();
    assertThat(budget.lease().tryGrow(Budget.ALLOWANCE)).isTrue();
  }

  @Test
  void waitsAreServedInOrderAndOneThatGivesUpMakesWay() {
    Budget.Lease exempt = holding(CAPACITY + 1);
    Budget.Lease impatient = holding(0);
    CompletableFuture<Void> first = impatient.grow(CAPACITY + 1);
    CompletableFuture<Void> second = holding(0).grow(CAPACITY);
    CompletableFuture<Void> third = holding(0).grow(1);
    assertThat(second).isNotDone();
    impatient.release();
    assertThat(second).isDone();
    assertThat(third).isNotDone();
    exempt.release();
    assertThat(third).isDone();
    assertThat(first).isNotDone();
  }

  @Test
  void everyByteComesBackExactlyOnce() {
    Budget.Lease grown = holding(600);
    assertThat(grown.tryGrow(600)).isTrue();
    Budget.Lease other = holding(CAPACITY);
    for (Budget.Lease lease : List.of(grown, other, other)) {
      lease.release();
      assertThat(lease.tryGrow(1)).isFalse();
    }
    holding(CAPACITY + 1);
    assertThat(holding(CAPACITY).tryGrow(1)).isFalse();
  }

  /** A lease that holds this much beyond its allowance. */
  private Budget.Lease holding(long bytes) {
    Budget.Lease lease = budget.lease();
    assertThat(lease.tryGrow(Budget.ALLOWANCE + bytes)).isTrue();
    return lease;
  }
}
