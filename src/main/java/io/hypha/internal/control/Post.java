package io.hypha.internal.control;

import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.control.Envelope.Kind;
import io.hypha.internal.link.Address;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;

/** Sends and sorts a node's letters, and pairs answers with questions. Confined to the loop. */
final class Post {
  /** Carries an envelope to other nodes. It may lose it, but never repeats it. */
  interface Carrier {
    void carry(Collection<Address> to, Envelope envelope);
  }

  /** The answer to a question whose handler failed. */
  record Refusal(String reason) implements Letter {}

  private final Address self;
  private final CurrentCharter charters;
  private final Loop loop;
  private final Carrier carrier;
  private final Map<Class<?>, Consumer<Letter>> listeners = new HashMap<>();
  private final Map<Class<?>, Function<Letter, CompletionStage<? extends Letter>>> handlers =
      new LinkedHashMap<>();
  private final Map<Long, CompletableFuture<Letter>> open = new HashMap<>();
  private long lastNumber;

  Post(Address self, CurrentCharter charters, Loop loop, Random random, Carrier carrier) {
    this.self = self;
    this.charters = charters;
    this.loop = loop;
    this.carrier = carrier;
    // An answer to an earlier run at this address must match no question of this one.
    lastNumber = random.nextLong();
  }

  <N extends Letter> void listen(Class<N> type, Consumer<N> listener) {
    listeners.put(type, notice -> listener.accept(type.cast(notice)));
  }

  <Q extends Letter> void serve(
      Class<Q> type, Function<Q, CompletionStage<? extends Letter>> handler) {
    handlers.put(type, question -> handler.apply(type.cast(question)));
  }

  /** Sends a notice to other nodes. */
  void tell(Collection<Address> to, Letter notice) {
    List<Address> others = to.stream().filter(node -> !node.equals(self)).distinct().toList();
    if (!others.isEmpty()) {
      carrier.carry(others, wrap(Kind.NOTICE, 0, notice));
    }
  }

  <A extends Letter> CompletableFuture<A> ask(
      Address node, Letter question, Class<A> type, long millis) {
    if (charters.find().isEmpty()) {
      return CompletableFuture.failedFuture(
          new ControlException("this node has not found its cluster yet"));
    }
    long number = ++lastNumber;
    send(node, wrap(Kind.QUESTION, number, question));
    CompletableFuture<Letter> answer = new CompletableFuture<>();
    open.put(number, answer);
    loop.after(millis, () -> settle(number, new Refusal(node + " did not answer in time")));
    return answer.thenApply(type::cast);
  }

  void receive(Envelope envelope) {
    if (charters.find().filter(own -> own.clusterId() == envelope.clusterId()).isEmpty()) {
      return;
    }
    Letter letter = envelope.letter();
    switch (envelope.kind()) {
      case NOTICE -> listeners.getOrDefault(letter.getClass(), unknown -> {}).accept(letter);
      case QUESTION -> answer(envelope);
      case ANSWER -> settle(envelope.number(), letter);
    }
  }

  private void answer(Envelope question) {
    Consumer<Letter> reply =
        letter -> send(question.from(), wrap(Kind.ANSWER, question.number(), letter));
    var unused =
        CompletableFuture.completedFuture(question.letter())
            .thenCompose(letter -> handlerOf(letter).apply(letter))
            .thenAcceptAsync(reply, loop)
            .exceptionallyAsync(
                failure -> {
                  reply.accept(new Refusal(ControlException.reasonOf(failure)));
                  return null;
                },
                loop);
  }

  private Function<Letter, CompletionStage<? extends Letter>> handlerOf(Letter question) {
    for (var handler : handlers.entrySet()) {
      if (handler.getKey().isInstance(question)) {
        return handler.getValue();
      }
    }
    throw new ControlException(self + " does not answer " + question.getClass().getSimpleName());
  }

  private void settle(long number, Letter answer) {
    CompletableFuture<Letter> asker = open.remove(number);
    if (asker == null) {
      return;
    }
    if (answer instanceof Refusal refusal) {
      asker.completeExceptionally(new ControlException(refusal.reason()));
    } else {
      asker.complete(answer);
    }
  }

  private void send(Address to, Envelope envelope) {
    if (to.equals(self)) {
      loop.execute(() -> receive(envelope));
    } else {
      carrier.carry(List.of(to), envelope);
    }
  }

  private Envelope wrap(Kind kind, long number, Letter letter) {
    return new Envelope(charters.get().clusterId(), self, kind, number, letter);
  }
}
