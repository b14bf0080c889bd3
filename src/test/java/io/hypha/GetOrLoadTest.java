package io.hypha;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class GetOrLoadTest {
  private static final FakeCluster cluster = new FakeCluster("30s");

  private final Bucket<String, String> bucket = cluster.strings("loaded");
  private final AtomicInteger loads = new AtomicInteger();
  private final CompletableFuture<String> source = new CompletableFuture<>();

  @AfterAll
  static void close() {
    cluster.close();
  }

  @Test
  void callersOnEveryHandleShareOneLoad() throws Exception {
    CompletableFuture<String> first = startLoad("shared");
    int before = cluster.submitted.get();
    List<CompletableFuture<String>> others =
        IntStream.range(0, 20)
            .mapToObj(i -> cluster.strings("loaded").async().getOrLoad("shared", this::slowLoad))
            .map(stage -> stage.toCompletableFuture())
            .toList();
    FutureTask<String> blocking =
        new FutureTask<>(() -> bucket.getOrLoad("shared", this::slowLoad));
    new Thread(blocking).start();
    await().until(() -> cluster.submitted.get() >= before + 21);
    // One loop answers in order, so by now all of them have missed.
    assertThat(bucket.getOrLoad("another", key -> "not held up")).isEqualTo("not held up");
    source.complete("value");

    assertThat(first.join()).isEqualTo("value").isEqualTo(blocking.get());
    assertThat(others).allSatisfy(other -> assertThat(other.join()).isEqualTo("value"));
    assertThat(loads).hasValue(1);
  }

  @Test
  void interruptingTheLoadingThreadFailsNoOtherCaller() throws Exception {
    FutureTask<String> first =
        new FutureTask<>(() -> bucket.getOrLoad("interrupted", this::slowLoad));
    Thread loading = new Thread(first);
    loading.start();
    await().until(() -> loads.get() == 1);
    int before = cluster.submitted.get();
    FutureTask<String> second =
        new FutureTask<>(() -> bucket.getOrLoad("interrupted", key -> "its own"));
    Thread waiting = new Thread(second);
    waiting.start();
    await().until(() -> cluster.submitted.get() > before);
    assertThat(bucket.get("interrupted")).isEmpty();
    await().until(() -> waiting.getState() == Thread.State.WAITING);

    loading.interrupt();
    source.complete("value");

    assertThatThrownBy(first::get).hasCauseInstanceOf(UnavailableException.class);
    assertThat(second.get()).isEqualTo("its own");
  }

  @Test
  void loadDoesNotOverwriteANewerPut() {
    CompletableFuture<String> load = startLoad("raced");
    bucket.put("raced", "newer");
    source.complete("older");

    assertThat(load.join()).isEqualTo("newer");
    assertThat(bucket.get("raced")).contains("newer");
  }

  @Test
  void failedLoadIsNotCached() {
    RuntimeException failure = new UnsupportedOperationException("the database is down");
    assertThatThrownBy(
            () ->
                bucket.getOrLoad(
                    "failed",
                    key -> {
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThatNullPointerException().isThrownBy(() -> bucket.getOrLoad("failed", key -> null));

    assertThat(bucket.getOrLoad("failed", key -> "second try")).isEqualTo("second try");
  }

  @Test
  void loaderRunsOnTheBlockingCallersThreadAndMayLoadOtherKeys() {
    String thread =
        bucket.getOrLoad(
            "outer", outer -> bucket.getOrLoad("inner", inner -> Thread.currentThread().getName()));

    assertThat(thread).isEqualTo(Thread.currentThread().getName());
  }

  @Test
  void loaderThatAsksForItsOwnKeyFailsRatherThanHangs() {
    assertThatIllegalStateException()
        .isThrownBy(() -> bucket.getOrLoad("self", key -> bucket.getOrLoad(key, same -> "v")))
        .withMessageContaining("the key that it is loading");
  }

  private CompletableFuture<String> startLoad(String key) {
    CompletableFuture<String> load =
        bucket.async().getOrLoad(key, this::slowLoad).toCompletableFuture();
    await().until(() -> loads.get() == 1);
    return load;
  }

  private String slowLoad(String key) {
    loads.incrementAndGet();
    return source.join();
  }
}
