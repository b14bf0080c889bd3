package io.hypha.internal.cluster;

import io.hypha.internal.link.Address;
import io.hypha.internal.link.Greetings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.function.Predicate;

/**
 * The outcome of asking some addresses for their greetings, all at once.
 *
 * @param silent why each of the others gave no greeting
 */
record Round(Map<Address, Greeting> answers, Map<Address, String> silent) {
  static final Round NONE = new Round(Map.of(), Map.of());

  /**
   * Completes on {@code thread}, a single one, when every target has answered or failed, or as soon
   * as one answer is {@code enough}. Later answers are dropped, so rounds never overlap.
   */
  static CompletableFuture<Round> ask(
      Greetings greetings, Set<Address> targets, Predicate<Greeting> enough, Executor thread) {
    if (targets.isEmpty()) {
      return CompletableFuture.completedFuture(NONE);
    }
    CompletableFuture<Round> done = new CompletableFuture<>();
    Map<Address, Greeting> answers = new HashMap<>();
    Map<Address, String> silent = new HashMap<>();
    for (Address target : targets) {
      CompletableFuture.completedStage(target)
          .thenCompose(greetings::fetch)
          .thenApplyAsync(GreetingFormat::read, thread)
          .whenCompleteAsync(
              (greeting, failure) -> {
                if (failure == null) {
                  answers.put(target, greeting);
                } else {
                  silent.put(target, reason(failure));
                }
                if (answers.size() + silent.size() == targets.size()
                    || (failure == null && enough.test(greeting))) {
                  done.complete(new Round(Map.copyOf(answers), Map.copyOf(silent)));
                }
              },
              thread);
    }
    return done;
  }

  /** The answers of this cluster's nodes, one for each run however many names reached it. */
  List<Greeting> from(Charter cluster) {
    Map<NodeInfo, Greeting> byRun = new HashMap<>();
    answers.values().stream()
        .filter(greeting -> greeting.belongsTo(cluster))
        .forEach(greeting -> byRun.put(greeting.node(), greeting));
    return List.copyOf(byRun.values());
  }

  /** The latest of this cluster's charters that the answers show. */
  Optional<Charter> latest(Charter cluster) {
    return from(cluster).stream()
        .flatMap(greeting -> greeting.charter().stream())
        .reduce((one, other) -> other.supersedes(one) ? other : one);
  }

  static String reason(Throwable failure) {
    Throwable cause = failure.getCause();
    Throwable reason = failure instanceof CompletionException && cause != null ? cause : failure;
    String message = reason.getMessage();
    return message != null ? message : reason.getClass().getSimpleName();
  }
}
