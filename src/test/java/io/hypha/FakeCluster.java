package io.hypha;

import io.hypha.internal.link.EventLoops;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.node.SettingsLoader;
import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.server.Server;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** The API over one copy of the data. It answers on an event loop, when and how the test says. */
final class FakeCluster implements AutoCloseable {
  final AtomicLong clock = new AtomicLong(1_000_000);
  final AtomicInteger submitted = new AtomicInteger();
  volatile Level lastLevel;
  volatile Outcome forcedOutcome;

  private final EventLoops loops = new EventLoops(1);
  private volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);
  final LocalNode local;
  final Hypha node;

  FakeCluster(String requestTimeout) {
    SettingsLoader settings =
        new SettingsLoader()
            .set("resp-port", "off")
            .set("http-port", "off")
            .set("request-timeout", requestTimeout)
            .set("buckets.small.max-value-size", "8B");
    local = new LocalNode(settings.load(), clock::get, Looped::new);
    node = new Hypha(Server.serve(local), Duration.ofSeconds(1));
  }

  /** Ends the node as the loss of its place in a cluster would. */
  void expel(String reason) {
    local.ended().toCompletableFuture().completeExceptionally(new IllegalStateException(reason));
  }

  Bucket<String, String> strings(String name) {
    return node.bucket(name, Codecs.string(), Codecs.string());
  }

  /** Holds back every request until the returned future is completed. */
  CompletableFuture<Void> stall() {
    gate = new CompletableFuture<>();
    return gate;
  }

  @Override
  public void close() {
    gate.complete(null);
    loops.close();
    node.close();
  }

  private final class Looped implements Gateway {
    private final Gateway data;

    Looped(Gateway data) {
      this.data = data;
    }

    @Override
    public int rangeCount() {
      return data.rangeCount();
    }

    @Override
    public void submit(
        BucketId bucket,
        RangeId range,
        Operation operation,
        Level level,
        int minReplicas,
        Consumer<Outcome> done) {
      lastLevel = level;
      Outcome forced = forcedOutcome;
      Runnable answer =
          forced != null
              ? () -> done.accept(forced)
              : () -> data.submit(bucket, range, operation, level, minReplicas, done);
      var unused = gate.thenRunAsync(answer, loops.loop(0));
      submitted.incrementAndGet();
    }
  }
}
