package io.hypha;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Where the application's code runs, and what happens when it blocks or floods the node. */
class CallerThreadsTest {
  private FakeCluster cluster;
  private Bucket<String, String> bucket;

  @AfterEach
  void close() {
    cluster.close();
  }

  @Test
  void codecsLoadersAndCallbacksNeverRunOnAnEventLoop() throws Exception {
    start("30s");
    Set<String> threads = ConcurrentHashMap.newKeySet();
    Runnable note = () -> threads.add(Thread.currentThread().getName());
    Codec<String> spy =
        new Codec<>() {
          @Override
          public byte[] encode(String value) {
            note.run();
            return Codecs.string().encode(value);
          }

          @Override
          public String decode(byte[] bytes) {
            note.run();
            return Codecs.string().decode(bytes);
          }
        };
    AsyncBucket<String, String> spied = cluster.node.bucket("default", spy, spy).async();
    bucket.put("k", "v");

    CompletableFuture<Void> gate = cluster.stall();
    List<CompletionStage<?>> stages =
        List.of(
            spied.get("k"),
            spied.getAll(List.of("k")),
            spied.put("other", "v"),
            spied.compareAndSet("k", "different", "w"),
            spied.increment("k", 1),
            spied.getOrLoad("absent", key -> spy.decode(spy.encode(key))));
    CompletableFuture<?> all =
        allOf(stages.size(), i -> stages.get(i).handle((value, failure) -> 0).thenRun(note));
    gate.complete(null);
    all.get(60, SECONDS);

    assertThat(threads.remove(Thread.currentThread().getName())).isTrue();
    assertThat(threads).isNotEmpty().allMatch(name -> name.startsWith("hypha-callback"));
  }

  @Test
  void callbacksOnEveryThreadMayStillCallAndWaitForTheNode() throws Exception {
    start("30s");
    AtomicInteger blocked = new AtomicInteger();
    CompletableFuture<Void> release = new CompletableFuture<>();
    Runnable callback =
        () -> {
          blocked.incrementAndGet();
          release.join();
          bucket.increment("n", 1);
          bucket.async().increment("n", 1).toCompletableFuture().join();
        };
    int count = 2 * Lane.MAX_WORKERS;
    CompletableFuture<Void> gate = cluster.stall();
    CompletableFuture<?> all = allOf(count, i -> bucket.async().get("k").thenRun(callback));
    gate.complete(null);

    await().atMost(Duration.ofMinutes(1)).until(() -> blocked.get() == Lane.MAX_WORKERS);
    assertThat(bucket.getOrLoad("meanwhile", key -> "served")).isEqualTo("served");
    assertThat(blocked).hasValue(Lane.MAX_WORKERS);
    release.complete(null);
    all.get(60, SECONDS);
    assertThat(bucket.increment("n", 0)).isEqualTo(2L * count);
  }

  @Test
  void floodOfChainedCallsIsSlowedAndNotFailed() throws Exception {
    start("60s");
    AsyncBucket<String, String> async = bucket.async();
    int count = 3 * Lane.MAX_CALLS;

    allOf(count, i -> async.get("k").thenCompose(found -> async.increment("n", 1)))
        .get(120, SECONDS);

    assertThat(bucket.increment("n", 0)).isEqualTo(count);
  }

  @Test
  void callsInFlightAreBoundedInNumberAndInBytes() throws Exception {
    start("50ms");
    assertFullAfter(Lane.MAX_CALLS, "small");
    assertFullAfter(3, "x".repeat(Lane.MAX_BYTES / 4));
  }

  @Test
  void interruptedWriteIsInDoubtAndTheInterruptStaysSet() throws Exception {
    start("30s");
    var unused = cluster.stall();
    FutureTask<Boolean> writer =
        new FutureTask<>(
            () -> {
              assertThatThrownBy(() -> bucket.put("k", "v"))
                  .isInstanceOf(OutcomeUnknownException.class);
              assertThatThrownBy(() -> bucket.put("k", "never sent"))
                  .isInstanceOf(UnavailableException.class);
              return Thread.interrupted();
            });
    Thread thread = new Thread(writer);
    thread.start();
    await().until(() -> cluster.submitted.get() == 1);
    thread.interrupt();

    assertThat(writer.get()).isTrue();
    assertThat(cluster.submitted).hasValue(1);
  }

  @Test
  void callbackMayCloseTheNodeWhichInterruptsAStuckLoaderAndRefusesLaterCalls() throws Exception {
    start("30s");
    CompletableFuture<Thread> loading = new CompletableFuture<>();
    CompletionStage<String> stuck =
        bucket
            .async()
            .getOrLoad(
                "k",
                key -> {
                  loading.complete(Thread.currentThread());
                  try {
                    new CountDownLatch(1).await();
                    return "never";
                  } catch (InterruptedException e) {
                    throw new UnsupportedOperationException("interrupted");
                  }
                });
    Thread loader = loading.get(60, SECONDS);

    CompletableFuture<Void> gate = cluster.stall();
    CompletionStage<Void> closed = bucket.async().get("k").thenRun(cluster.node::close);
    gate.complete(null);
    closed.toCompletableFuture().get(60, SECONDS);

    assertThat(loader.isAlive()).isFalse();
    assertThat(stuck).isCompletedExceptionally();
    assertThatIllegalStateException().isThrownBy(() -> bucket.get("k"));
    assertThat(bucket.async().get("k")).isCompletedExceptionally();
  }

  private void assertFullAfter(int calls, String value) throws Exception {
    CompletableFuture<Void> gate = cluster.stall();
    CompletableFuture<?> admitted = allOf(calls, i -> bucket.async().put("k", value));
    int sent = cluster.submitted.get();

    assertThatThrownBy(bucket.async().put("k", value).toCompletableFuture()::join)
        .hasCauseInstanceOf(UnavailableException.class);
    assertThat(cluster.submitted).hasValue(sent);
    gate.complete(null);
    admitted.get(60, SECONDS);
  }

  private void start(String requestTimeout) {
    cluster = new FakeCluster(requestTimeout);
    bucket = cluster.strings("default");
  }

  private static CompletableFuture<?> allOf(int count, IntFunction<CompletionStage<?>> stage) {
    return CompletableFuture.allOf(
        IntStream.range(0, count)
            .mapToObj(i -> stage.apply(i).toCompletableFuture())
            .toArray(CompletableFuture<?>[]::new));
  }
}
