package io.hypha.internal.node;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.control.ControlException;
import io.hypha.internal.control.ControlPlane;
import io.hypha.internal.control.Letter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/**
 * Answers for the charter's buckets while this node leads the control log. Creations that arrive
 * during one commit share the next, so a burst of them does not fight over revisions.
 */
final class Registrar {
  /** The most that a charter holds, and that a letter has room for. */
  static final int MOST_BUCKETS = 4_096;

  /** Asks for a bucket's settings. With {@code ifAbsent}, it is created if there is room. */
  record Inquiry(String name, Optional<Map<String, String>> ifAbsent) implements Letter {}

  record Finding(Optional<Map<String, String>> settings) implements Letter {}

  private record Waiting(Inquiry inquiry, CompletableFuture<Finding> answer) {}

  private static final int MOST_WAITING = 8_192;

  private final ControlPlane control;
  private final List<Waiting> waiting = new ArrayList<>();
  private boolean busy;

  Registrar(ControlPlane control) {
    this.control = control;
  }

  synchronized CompletionStage<Finding> answer(Inquiry inquiry) {
    if (waiting.size() >= MOST_WAITING) {
      return CompletableFuture.failedFuture(new ControlException("the leader is overloaded"));
    }
    Waiting one = new Waiting(inquiry, new CompletableFuture<>());
    waiting.add(one);
    if (!busy) {
      answerAll();
    }
    return one.answer();
  }

  private synchronized void answerAll() {
    List<Waiting> batch = List.copyOf(waiting);
    waiting.clear();
    busy = !batch.isEmpty();
    if (!busy) {
      return;
    }
    // A leader that was replaced unawares would deny a bucket that its successor has created.
    var unused =
        control
            .confirm()
            .thenCompose(latest -> create(latest, batch))
            .whenComplete(
                (charter, failure) -> {
                  for (Waiting each : batch) {
                    if (failure == null) {
                      var settings = charter.buckets().get(each.inquiry().name());
                      each.answer().complete(new Finding(Optional.ofNullable(settings)));
                    } else {
                      each.answer().completeExceptionally(failure);
                    }
                  }
                  answerAll();
                });
  }

  private CompletionStage<Charter> create(Charter latest, List<Waiting> batch) {
    Map<String, Map<String, String>> added = new HashMap<>();
    for (Waiting each : batch) {
      String name = each.inquiry().name();
      if (!latest.buckets().containsKey(name)
          && latest.buckets().size() + added.size() < MOST_BUCKETS) {
        each.inquiry().ifAbsent().ifPresent(settings -> added.putIfAbsent(name, settings));
      }
    }
    if (added.isEmpty()) {
      return CompletableFuture.completedFuture(latest);
    }
    Charter.Draft draft = latest.amend();
    added.forEach(draft::bucket);
    Charter next = draft.build();
    return control.commit(next).thenApply(done -> next);
  }
}
