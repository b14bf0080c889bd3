package io.hypha.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.cluster.LoopbackCluster.Run;
import io.hypha.internal.link.Ports;
import java.time.Duration;
import java.util.List;
import org.apache.pekko.actor.ActorRef;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.actor.SystemGuardian;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Props;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.Test;

class ClusterSystemTest {
  /** Artery's own shutdown is such a hook. */
  @Test
  void stopEndsTheActorSystemThoughATerminationHookHangs() {
    try (LoopbackCluster cluster = new LoopbackCluster()) {
      Run run = cluster.start("a", LoopbackCluster.freeAddress(), List.of());
      await().atMost(Duration.ofSeconds(90)).until(() -> !run.systems.isEmpty());
      ActorSystem<?> system = run.systems.get(0);
      ActorRef deaf =
          Adapter.toClassic(system.systemActorOf(Behaviors.ignore(), "deaf", Props.empty()));
      ((ExtendedActorSystem) system.classicSystem())
          .systemGuardian()
          .tell(SystemGuardian.RegisterTerminationHook$.MODULE$, deaf);

      run.stop();

      assertThat(system.getWhenTerminated().toCompletableFuture())
          .succeedsWithin(Duration.ofSeconds(10));
      Ports.requireFree(run.info.address(), "cluster");
    }
  }
}
