package io.hypha.internal.rebalance;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Member;
import io.hypha.internal.control.Courier;
import io.hypha.internal.link.Address;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Takes inventories: answers for this node, and asks the others. Safe on any thread. Callers share
 * one round, which begins after they called, so it shows what they did before and its cost does not
 * grow with their number.
 */
final class Stocktaking {
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  /** For a node that membership has lost. It may be at work even so, but seldom is. */
  private static final Duration SHORT_PATIENCE = Duration.ofMillis(500);

  private final CurrentCharter charters;
  private final Supplier<List<Member>> members;
  private final Courier courier;
  private @Nullable CompletableFuture<Inventory> next;
  private boolean running;

  Stocktaking(
      CurrentCharter charters,
      Supplier<List<Member>> members,
      Courier courier,
      Supplier<CompletionStage<Report>> own) {
    this.charters = charters;
    this.members = members;
    this.courier = courier;
    courier.serve(Report.Request.class, request -> own.get());
  }

  /** Call it only once the node has a charter. */
  CompletionStage<Inventory> take() {
    CompletableFuture<Inventory> shared;
    synchronized (this) {
      if (next == null) {
        next = new CompletableFuture<>();
      }
      shared = next;
    }
    beginRound();
    return shared.minimalCompletionStage();
  }

  private void beginRound() {
    CompletableFuture<Inventory> round;
    synchronized (this) {
      round = next;
      if (running || round == null) {
        return;
      }
      running = true;
      next = null;
    }
    Charter charter = charters.get();
    List<CompletableFuture<Optional<Report>>> answers = new ArrayList<>();
    targets(charter).forEach((address, patience) -> answers.add(ask(address, patience)));
    var unused =
        CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
            .thenApply(
                all ->
                    new Inventory(
                        charter, answers.stream().flatMap(each -> each.join().stream()).toList()))
            .whenComplete((inventory, failure) -> endRound(round, inventory, failure));
  }

  private void endRound(
      CompletableFuture<Inventory> round, Inventory inventory, @Nullable Throwable failure) {
    synchronized (this) {
      running = false;
    }
    beginRound();
    if (failure == null) {
      round.complete(inventory);
    } else {
      round.completeExceptionally(failure);
    }
  }

  private Map<Address, Duration> targets(Charter charter) {
    Map<NodeId, Address> hosts = new HashMap<>();
    charter.hosts().forEach(host -> hosts.put(host.id(), host.address()));
    Map<Address, Duration> targets = new HashMap<>();
    for (Member member : members.get()) {
      boolean host = hosts.remove(member.node().id()) != null;
      if (member.state() == Member.State.ALIVE) {
        targets.put(member.node().address(), PATIENCE);
      } else if (host || member.state() == Member.State.SUSPECT) {
        targets.putIfAbsent(member.node().address(), SHORT_PATIENCE);
      }
    }
    hosts.values().forEach(address -> targets.putIfAbsent(address, SHORT_PATIENCE));
    return targets;
  }

  private CompletableFuture<Optional<Report>> ask(Address node, Duration patience) {
    return courier
        .ask(node, new Report.Request(), Report.class, patience)
        .handle((report, silence) -> Optional.ofNullable(report))
        .toCompletableFuture();
  }
}
