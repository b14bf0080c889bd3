package io.hypha;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hypha.internal.link.Ports;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/** An application with an actor system of its own, which {@link EmbeddingIT} runs in a new JVM. */
final class HostApplication {
  static final String LAST_WORDS = "the host ran to its end";

  record Cart(List<String> items) {}

  private HostApplication() {}

  public static void main(String[] args) throws Exception {
    ActorSystem<CompletableFuture<String>> host =
        ActorSystem.create(
            Behaviors.receiveMessage(
                reply -> {
                  reply.complete("still here");
                  return Behaviors.same();
                }),
            "shop");
    try {
      assertThat(host.settings().config().getInt("hypha.replicas")).isZero();
      Set<Thread> before = Thread.getAllStackTraces().keySet();

      runThreeFounders();
      assertNoThreadBeyond(before);
      failToStart();
      assertNoThreadBeyond(before);

      CompletableFuture<String> reply = new CompletableFuture<>();
      host.tell(reply);
      assertThat(reply.get(60, SECONDS)).isEqualTo("still here");
    } finally {
      host.terminate();
    }
    System.out.println(LAST_WORDS);
  }

  private static void runThreeFounders() {
    int[] ports = IntStream.range(0, 3).map(i -> Ports.freeClusterPort("127.0.0.1")).toArray();
    String[] seeds = IntStream.of(ports).mapToObj(p -> "127.0.0.1:" + p).toArray(String[]::new);
    try (Hypha a = founder(seeds, ports[0]).respPort(0).httpPort(0).launch();
        Hypha b = founder(seeds, ports[1]).launch();
        Hypha c = founder(seeds, ports[2]).launch()) {
      List.of(a, b, c).forEach(Hypha::awaitReady);
      assertThat(a.respAddress()).isPresent();
      assertThat(b.respAddress()).isEmpty();
      assertThat(b.httpAddress()).isEmpty();

      Cart cart = new Cart(List.of("tea"));
      carts(a).put("u:42", cart, Duration.ofMinutes(30));
      assertThat(carts(b).get("u:42")).contains(cart);
      CompletableFuture.allOf(
              IntStream.range(0, 300)
                  .mapToObj(i -> carts(List.of(a, b, c).get(i % 3)))
                  .map(bucket -> bucket.async().get("u:42").thenRun(() -> bucket.increment("n", 1)))
                  .map(stage -> stage.toCompletableFuture())
                  .toArray(CompletableFuture<?>[]::new))
          .join();

      assertThatIllegalStateException()
          .isThrownBy(Hypha.builder().seeds(seeds).id(b.id())::start)
          .withMessageContaining("is in use");
      assertThatIllegalStateException()
          .isThrownBy(Hypha.builder().seeds(seeds).set("ranges", "8")::start)
          .withMessageContaining("256");

      a.close();
      assertThat(carts(c).readingAt(ReadLevel.QUORUM).get("u:42")).contains(cart);
      assertThat(carts(b).increment("n", 1)).isEqualTo(301);
    }
  }

  private static void failToStart() throws Exception {
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(Hypha.builder().respPort(0).httpPort(taken.getLocalPort())::start)
          .isInstanceOf(UncheckedIOException.class)
          .hasMessageContaining(":" + taken.getLocalPort());
      Hypha.Builder lonely =
          Hypha.builder()
              .seeds("127.0.0.1:" + Ports.freeClusterPort("127.0.0.1"))
              .startTimeout(Duration.ofMillis(300));
      assertThatThrownBy(lonely::start)
          .isInstanceOf(UnavailableException.class)
          .hasMessageContainingAll("not ready within 300 ms", "seeds");
    }
  }

  private static Hypha.Builder founder(String[] seeds, int port) {
    return Hypha.builder()
        .seeds(seeds)
        .clusterPort(port)
        .set("request-timeout", "30s")
        .set("link-timeout", "15s");
  }

  private static Bucket<String, Cart> carts(Hypha node) {
    return node.bucket("carts", Codecs.string(), Codecs.json(Cart.class));
  }

  private static void assertNoThreadBeyond(Set<Thread> before) {
    assertThat(Thread.getAllStackTraces().keySet())
        .filteredOn(thread -> !before.contains(thread))
        .extracting(Thread::getName)
        .filteredOn(name -> !name.startsWith("shop-"))
        .isEmpty();
  }
}
