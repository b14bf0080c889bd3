package io.hypha.internal.control;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Two control planes on loopback. */
@Timeout(120)
class ControlPlaneTest {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  record Echo(byte[] payload) implements Letter {}

  record Doomed() implements Letter {}

  record Ignored() implements Letter {}

  record Unserved() implements Letter {}

  private final List<LoopbackNode> nodes = LoopbackNode.found("a", "b");
  private final LoopbackNode a = nodes.get(0);
  private final LoopbackNode b = nodes.get(1);

  @AfterEach
  void stop() {
    nodes.forEach(LoopbackNode::close);
  }

  @Test
  void questionsAreAnsweredOrFail() {
    b.control.serve(Echo.class, echo -> completedFuture(echo));
    b.control.serve(Doomed.class, doomed -> failedFuture(new IllegalStateException("no luck")));
    b.control.serve(Ignored.class, ignored -> new CompletableFuture<Letter>());
    byte[] noise = new byte[600_000];
    new Random(1).nextBytes(noise);

    for (LoopbackNode asker : nodes) {
      assertThat(ask(asker, new Echo(noise), PATIENCE).join().payload()).isEqualTo(noise);
      assertThatThrownBy(ask(asker, new Doomed(), PATIENCE)::join).hasMessageContaining("no luck");
      assertThatThrownBy(ask(asker, new Unserved(), PATIENCE)::join)
          .hasMessageContaining("does not answer Unserved");
      assertThatThrownBy(ask(asker, new Ignored(), Duration.ofMillis(50))::join)
          .hasMessageContaining("did not answer in time");
    }
    CompletableFuture<Echo> open = ask(a, new Ignored(), PATIENCE);
    a.control.close();
    assertThatThrownBy(open::join).hasMessageContaining("has stopped");
  }

  @Test
  void groupOutlivesTheActorSystemThatCarriesIt() {
    b.rejoin();

    await()
        .atMost(PATIENCE)
        .ignoreExceptions()
        .until(
            () -> {
              LoopbackNode leader = a.leads() ? a : b;
              leader
                  .control
                  .commit(leader.charters.get().amend().bucket("new", Map.of()).build())
                  .toCompletableFuture()
                  .join();
              return true;
            });

    await().atMost(PATIENCE).until(() -> a.charters.get().equals(b.charters.get()));
    assertThat(b.charters.get().buckets()).containsKey("new");
    assertThat(b.charters.get().generation().number()).isEqualTo(1);

    var unused = a.control.leave();
    await()
        .atMost(PATIENCE)
        .until(() -> b.leads() && b.control.view().voters().equals(List.of(b.self.id())));
  }

  private CompletableFuture<Echo> ask(LoopbackNode asker, Letter question, Duration timeout) {
    return asker.control.ask(b.self.address(), question, Echo.class, timeout).toCompletableFuture();
  }
}
