package io.hypha.internal.control;

import com.typesafe.config.Config;
import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.cluster.NodeInfo;
import io.hypha.internal.link.Address;
import io.hypha.internal.link.Memos;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.pekko.actor.typed.ActorSystem;
import org.jspecify.annotations.Nullable;

/**
 * A node's control log and courier. They run as one actor on the node's local actor system, because
 * Raft's state must outlive the cluster actor system, which only carries the letters.
 *
 * <p>Safe on any thread, and never blocks. A stage fails with a {@link ControlException}.
 */
public final class ControlPlane implements ControlLog, Courier, AutoCloseable {
  private static final int MOST_OPEN_CALLS = 8_192;

  private final ActorLoop loop;
  private final Letterbox letterbox;
  private final Post post;
  private final CompletableFuture<Void> seated = new CompletableFuture<>();
  private final Map<Long, CompletableFuture<?>> open = new ConcurrentHashMap<>();
  private final AtomicLong calls = new AtomicLong();
  private final Supplier<ControlNode> starter;

  private volatile @Nullable ControlNode node;
  private volatile boolean closed;

  /** It is idle until {@link #bind}. */
  public ControlPlane(
      NodeInfo self,
      CurrentCharter charters,
      Supplier<List<Member>> members,
      ActorSystem<?> localSystem) {
    RaftLogging.quieten();
    Random random = new Random();
    loop = new ActorLoop(localSystem);
    letterbox = new Letterbox(charters, loop);
    post = new Post(self.address(), charters, loop, random, letterbox);
    starter = () -> new ControlNode(self, charters, members, loop, random, post);
  }

  /** What each cluster actor system must be configured with. */
  public static Config actorConfig() {
    return Letterbox.CONFIG;
  }

  /** Call it with each cluster actor system in turn, once the node has a charter. */
  public void bind(ActorSystem<?> clusterSystem, Memos links) {
    letterbox.open(clusterSystem, links, post::receive);
    loop.execute(
        () -> {
          if (node == null) {
            ControlNode started = starter.get();
            node = started;
            var unused = started.seated().thenAccept(seated::complete);
          }
        });
  }

  @Override
  public View view() {
    ControlNode started = node;
    return started == null || closed ? new View(Optional.empty(), List.of()) : started.view();
  }

  @Override
  public CompletionStage<Void> commit(Charter next) {
    return call(() -> started().commit(next));
  }

  /**
   * The latest charter, with every commit that completed before this call. Fails unless a quorum
   * confirms that this node leads.
   */
  public CompletionStage<Charter> confirm() {
    return call(() -> started().confirm());
  }

  @Override
  public CompletionStage<Void> seated() {
    return seated;
  }

  @Override
  public CompletionStage<Charter> recover(List<NodeInfo> survivors) {
    return call(() -> started().recover(survivors));
  }

  @Override
  public <Q extends Letter> void serve(
      Class<Q> type, Function<Q, CompletionStage<? extends Letter>> handler) {
    loop.execute(() -> post.serve(type, handler));
  }

  @Override
  public <A extends Letter> CompletionStage<A> ask(
      Address to, Letter question, Class<A> answer, Duration timeout) {
    return call(() -> post.ask(to, question, answer, timeout.toMillis()));
  }

  /**
   * Hands over the lead and gives up this run's vote, so that the others keep their majority when
   * it stops. Completes within about two seconds, whether or not that worked, and never fails.
   * Charters and letters still arrive afterwards.
   */
  public CompletionStage<Void> leave() {
    return call(() -> started().leave()).exceptionally(nothingToLeave -> null);
  }

  public boolean isClosed() {
    return closed;
  }

  /** Falls silent at once, and fails every open stage. */
  @Override
  public void close() {
    closed = true;
    loop.stop();
    seated.completeExceptionally(stopped());
    open.values().forEach(call -> call.completeExceptionally(stopped()));
  }

  private <T> CompletableFuture<T> call(Supplier<CompletableFuture<T>> action) {
    CompletableFuture<T> result = new CompletableFuture<>();
    long number = calls.incrementAndGet();
    open.put(number, result);
    var unused = result.whenComplete((value, failure) -> open.remove(number));
    if (closed) {
      result.completeExceptionally(stopped());
    } else if (open.size() > MOST_OPEN_CALLS) {
      result.completeExceptionally(new ControlException("the control log is overloaded"));
    } else {
      var unusedRelay =
          CompletableFuture.completedFuture(action)
              .thenComposeAsync(Supplier::get, loop)
              .whenComplete(
                  (value, failure) -> {
                    if (failure == null) {
                      result.complete(value);
                    } else {
                      result.completeExceptionally(failure);
                    }
                  });
    }
    return result;
  }

  private ControlNode started() {
    ControlNode started = node;
    if (started == null) {
      throw new ControlException("this node has not found its cluster yet");
    }
    return started;
  }

  private static ControlException stopped() {
    return new ControlException("this node has stopped");
  }
}
