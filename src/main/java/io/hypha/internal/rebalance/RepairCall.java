package io.hypha.internal.rebalance;

import io.hypha.internal.control.Courier;
import io.hypha.internal.control.Letter;
import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Supplier;

/**
 * Has every node compare its copies now, and answers such a call for this one. Nothing is kept of a
 * call: the caller follows it in the nodes' reports.
 */
final class RepairCall {
  record Request() implements Letter {}

  /** The node's reports show the repair from now on, until it is done. */
  record Begun() implements Letter {}

  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private final Courier courier;

  RepairCall(Courier courier, Supplier<CompletionStage<Void>> own) {
    this.courier = courier;
    courier.serve(Request.class, request -> own.get().thenApply(begun -> new Begun()));
  }

  /** Calls the nodes that have reported, and counts as missing those that do not confirm. */
  CompletionStage<RepairStatus> to(RepairStatus before) {
    List<CompletableFuture<Boolean>> answers = before.nodes().stream().map(this::ask).toList();
    return CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
        .thenApply(
            all -> {
              List<Report> begun = new ArrayList<>();
              SortedSet<NodeId> missing = new TreeSet<>(before.missing());
              for (int i = 0; i < answers.size(); i++) {
                Report report = before.nodes().get(i);
                if (answers.get(i).join()) {
                  begun.add(report);
                } else {
                  missing.add(report.node().id());
                }
              }
              return new RepairStatus(begun, List.copyOf(missing));
            });
  }

  private CompletableFuture<Boolean> ask(Report from) {
    return courier
        .ask(from.node().address(), new Request(), Begun.class, PATIENCE)
        .handle((begun, silence) -> silence == null)
        .toCompletableFuture();
  }
}
