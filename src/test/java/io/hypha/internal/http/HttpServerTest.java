package io.hypha.internal.http;

import static io.hypha.internal.http.Served.KEYS;
import static io.hypha.internal.http.Served.noise;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Lifetime;
import io.hypha.internal.http.Caller.Reply;
import io.hypha.internal.node.LocalNode;
import io.hypha.internal.node.SettingsLoader;
import io.hypha.internal.replication.Outcome;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.apache.pekko.http.javadsl.model.HttpRequest;
import org.apache.pekko.http.javadsl.model.headers.RawRequestURI;
import org.junit.jupiter.api.Test;

class HttpServerTest {
  private static final Duration LONG = Duration.ofSeconds(30);
  private static final Duration SHORT = Duration.ofMillis(500);
  private static final int LARGE = 24 << 20;

  @Test
  void aFailureSaysWhetherTheWriteMayHaveHappened() throws IOException {
    try (Served http = new Served(new Limits(1 << 20, LONG, SHORT))) {
      http.fault = (outcome, done) -> done.accept(new Outcome.Unavailable("1 of 3 reachable"));
      http.send("PUT " + KEYS + "k", "v").isProblem(503, "1 of 3 reachable");
      JsonNode owners = http.call("GET /dist/owners?key=k").is(200).json();
      assertThat(owners.at("/problem/status").asInt()).isEqualTo(503);
      assertThat(owners.has("version")).isFalse();

      http.fault = (outcome, done) -> done.accept(new Outcome.InDoubt("the owner fell silent"));
      http.send("PUT " + KEYS + "k", "v").isProblem(504, "the owner fell silent");

      http.fault = (outcome, done) -> {};
      http.send("PUT " + KEYS + "k", "v").isProblem(504, "may or may not");
      http.call("GET " + KEYS + "k").isProblem(503, "in time");
      List<String> deletes = Collections.nCopies(100, "{'op': 'delete', 'key': 'k'}");
      http.levels.clear();
      List<String> statuses =
          http.post("/v1/buckets/default/batch", "{'operations': " + deletes + "}")
              .json()
              .findValuesAsText("status");
      int begun = http.levels.size();
      assertThat(statuses.subList(0, begun)).containsOnly("504");
      assertThat(statuses.subList(begun, 100)).containsOnly("503");
    }
  }

  @Test
  void theThreadThatDeliversAnAnswerDoesNoneOfTheWorkAfterIt() throws Exception {
    try (Served http = new Served()) {
      HttpRequest request = HttpRequest.GET("/").addHeader(RawRequestURI.create("/"));
      Exchange exchange =
          new Exchange(request, http.node, new Limits(0, LONG, LONG), new Budget(0).lease());
      List<Consumer<CompletableFuture<String>>> endings =
          List.of(
              answer -> answer.complete("v"),
              answer -> answer.completeExceptionally(Problem.noSuchKey()));
      for (Consumer<CompletableFuture<String>> ending : endings) {
        CompletableFuture<String> answer = new CompletableFuture<>();
        CompletableFuture<Thread> worker =
            exchange.read(answer).handle((value, failure) -> Thread.currentThread());
        ending.accept(answer);
        assertThat(worker.get(30, TimeUnit.SECONDS)).isNotSameAs(Thread.currentThread());
      }
    }
  }

  @Test
  void aCallerThatStopsSendingStillGetsALateAnswer() throws IOException {
    try (Served http = new Served();
        Caller caller = http.connect()) {
      Executor late = CompletableFuture.delayedExecutor(1, TimeUnit.SECONDS, Runnable::run);
      http.fault = (outcome, done) -> late.execute(() -> done.accept(outcome));

      caller.request("PUT " + KEYS + "k", Served.noise(1 << 20)).stopSending();

      caller.reply().is(204);
    }
  }

  @Test
  void aBodyThatStallsIsAnsweredAndNotStored() throws IOException {
    try (Served http = new Served(new Limits(1 << 20, SHORT, LONG));
        Caller caller = http.connect()) {
      caller
          .begin("PUT " + KEYS + "k", "Content-Length: 10")
          .send("half")
          .reply()
          .isProblem(408, "did not arrive");
      assertThat(http.stored("k")).isEmpty();
    }
  }

  @Test
  void aSlowReaderHoldsUpOnlyBodiesBeyondTheBudgetAndOnlyUntilItLeaves() throws IOException {
    try (Served http = new Served(new Limits(1 << 20, LONG, SHORT))) {
      http.node
          .commands()
          .defaultBucket()
          .put(new byte[] {'k'}, noise(LARGE), Lifetime.FOREVER, Condition.ALWAYS)
          .join();
      try (Caller slow = http.connect()) {
        slow.begin("GET " + KEYS + "k").head().is(200);
        http.call("GET " + KEYS + "k").isProblem(503, "large bodies");
        http.send("PUT " + KEYS + "large", noise(2 << 20)).isProblem(503, "large bodies");
        http.send("PUT " + KEYS + "fits", noise(200_000)).is(204);
      }
      await()
          .atMost(LONG)
          .untilAsserted(() -> http.send("PUT " + KEYS + "large", noise(2 << 20)).is(204));
    }
  }

  @Test
  void bodiesBeyondTheBudgetTakeTurns() throws Exception {
    byte[] value = noise(2 << 20);
    ExecutorService callers = Executors.newFixedThreadPool(6);
    try (Served http = new Served(new Limits(1 << 20, LONG, LONG));
        Caller silent = http.connect()) {
      silent.begin("PUT " + KEYS + "declared", "Content-Length: 60000000");
      Callable<byte[]> roundTrip =
          () -> {
            http.send("PUT " + KEYS + "k", value).is(204);
            return http.call("GET " + KEYS + "k").is(200).body();
          };
      for (var result : callers.invokeAll(Collections.nCopies(6, roundTrip))) {
        assertThat(result.get()).isEqualTo(value);
      }
    } finally {
      callers.shutdownNow();
    }
  }

  @Test
  void closingLetsRequestsAndRepliesInFlightFinish() throws Exception {
    try (Served http = new Served(new Limits(64 << 20, LONG, LONG));
        Caller idle = http.connect();
        Caller writing = http.connect();
        Caller reading = http.connect()) {
      http.send("PUT " + KEYS + "large", noise(LARGE)).is(204);
      Reply head = reading.begin("GET " + KEYS + "large").head();
      BlockingQueue<Runnable> held = new LinkedBlockingQueue<>();
      http.fault = (outcome, done) -> held.add(() -> done.accept(outcome));
      writing.request("PUT " + KEYS + "k", noise(1));
      Runnable acknowledge = held.poll(30, TimeUnit.SECONDS);

      Thread closing = new Thread(http.server::close);
      closing.start();
      await()
          .atMost(LONG)
          .untilAsserted(() -> idle.begin("GET /health").reply().isProblem(503, "shutting down"));
      assertThatThrownBy(http::connect).isInstanceOf(ConnectException.class);
      acknowledge.run();
      assertThat(writing.reply().is(204).headers()).containsEntry("connection", "close");
      assertThat(closing.isAlive()).isTrue();
      assertThat(reading.body(head).body()).isEqualTo(noise(LARGE));
      closing.join(LONG.toMillis());
      assertThat(closing.isAlive()).isFalse();
    }
  }

  @Test
  void aTakenPortIsNamedWithTheSettingToChange() throws IOException {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        LocalNode node =
            new LocalNode(
                new SettingsLoader().set("http-port", "" + taken.getLocalPort()).load())) {
      assertThatThrownBy(() -> HttpServer.start(node))
          .isInstanceOf(UncheckedIOException.class)
          .hasMessageContainingAll("127.0.0.1:" + taken.getLocalPort(), "in use", "http-port");
    }
  }
}
