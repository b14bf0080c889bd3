package io.hypha.internal.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.hypha.internal.command.BucketPolicy;
import io.hypha.internal.command.Catalog;
import io.hypha.internal.command.CommandException;
import io.hypha.internal.command.CommandException.Kind;
import io.hypha.internal.control.LoopbackNode;
import io.hypha.internal.replication.Level;
import io.hypha.internal.store.BucketId;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class CharterCatalogTest {
  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final BucketPolicy CARTS =
      new BucketPolicy(
          "carts", BucketId.Mode.SIBLINGS, Level.ALL, Level.ONE, 99, 2, OptionalInt.empty());

  private List<LoopbackNode> nodes = List.of();

  @AfterEach
  void stop() {
    nodes.forEach(LoopbackNode::close);
  }

  @Test
  void bucketsAreSharedThroughAnElectionAndKnownOnesNeedNoLeader() {
    nodes = LoopbackNode.found("a", "b", "c");
    List<LoopbackNode> order =
        nodes.stream().sorted(Comparator.comparing(node -> !node.leads())).toList();
    List<Catalog> catalogs = order.stream().map(node -> catalogOf(node, PATIENCE)).toList();
    Catalog one = catalogs.get(1);
    Catalog other = catalogs.get(2);
    assertThat(other.find("carts").join()).isEmpty();

    order.get(0).close();
    assertThat(one.addIfAbsent(CARTS).join()).isEqualTo(CARTS);
    assertThat(other.find("carts").join()).contains(CARTS);
    assertThat(other.addIfAbsent(BucketPolicy.named("carts")).join()).isEqualTo(CARTS);

    LoopbackNode last = order.get(2);
    await().atMost(PATIENCE).until(() -> last.charters.get().buckets().containsKey("carts"));
    order.get(1).close();
    await().atMost(PATIENCE).until(() -> last.control.view().leader().isEmpty());
    Catalog hasty = catalogOf(last, Duration.ofMillis(200));
    assertThat(hasty.find("carts")).isCompletedWithValue(Optional.of(CARTS));
    assertFails(hasty.find("absent"), Kind.UNAVAILABLE, "the control log has no leader");
    assertFails(
        hasty.addIfAbsent(BucketPolicy.named("absent")), Kind.UNAVAILABLE, "was not created");
  }

  @Test
  void burstOfCreationsFillsTheCharterAndNoMore() {
    nodes = LoopbackNode.found("a");
    Catalog catalog = catalogOf(nodes.get(0), PATIENCE);

    IntStream.range(0, Registrar.MOST_BUCKETS)
        .mapToObj(i -> catalog.addIfAbsent(BucketPolicy.named("b" + i)))
        .toList()
        .forEach(CompletableFuture::join);

    assertFails(catalog.addIfAbsent(CARTS), Kind.TOO_LARGE, "has 4096 created buckets");
    assertThat(nodes.get(0).charters.get().buckets()).hasSize(Registrar.MOST_BUCKETS);
  }

  private static Catalog catalogOf(LoopbackNode node, Duration timeout) {
    return new CharterCatalog(node.charters, node.control, node.local, timeout);
  }

  private static void assertFails(CompletableFuture<?> call, Kind kind, String message) {
    assertThatThrownBy(call::join)
        .cause()
        .hasMessageContaining(message)
        .isInstanceOfSatisfying(CommandException.class, e -> assertThat(e.kind()).isEqualTo(kind));
  }
}
