package io.hypha.internal.command;

import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Runs operations on many keys as a few batches per range, and gathers an outcome for each.
 *
 * <p>Writes are all submitted at once, so they keep their place among the caller's other requests.
 * Reads go to a range one batch after another, so that they can stop when the results grow too big.
 */
final class Scatter {
  private final Keyspace bucket;
  private final List<? extends KeyOperation> operations;
  private final Outcome[] outcomes;
  private final AtomicInteger unanswered;
  private final AtomicLong resultBytes = new AtomicLong();
  private final CompletableFuture<List<Outcome>> done = new CompletableFuture<>();

  private Scatter(Keyspace bucket, List<? extends KeyOperation> operations) {
    this.bucket = bucket;
    this.operations = operations;
    this.outcomes = new Outcome[operations.size()];
    this.unanswered = new AtomicInteger(operations.size());
  }

  static CompletableFuture<List<Outcome>> run(
      Keyspace bucket, List<? extends KeyOperation> operations) {
    if (operations.isEmpty()) {
      return CompletableFuture.completedFuture(List.of());
    }
    Scatter scatter = new Scatter(bucket, operations);
    scatter.start();
    return scatter.done;
  }

  private void start() {
    Map<RangeId, List<Integer>> byRange = new HashMap<>();
    for (int i = 0; i < operations.size(); i++) {
      KeyOperation operation = operations.get(i);
      Result refusal = bucket.refusalOf(operation);
      if (refusal != null) {
        answer(i, refusal);
      } else {
        byRange.computeIfAbsent(bucket.rangeOf(operation.key()), r -> new ArrayList<>()).add(i);
      }
    }
    boolean writes = new Batch(operations).isWrite();
    byRange.forEach(writes ? this::write : this::read);
  }

  private void write(RangeId range, List<Integer> indexes) {
    List<Integer> rest = indexes;
    while (!rest.isEmpty()) {
      Batch batch = firstBatchOf(rest);
      List<Integer> sent = rest.subList(0, batch.operations().size());
      bucket.submit(range, batch, outcome -> answerAll(sent, outcome));
      rest = rest.subList(sent.size(), rest.size());
    }
  }

  /**
   * Loops while answers come at once, as a local replica's do; a later answer takes the loop on.
   */
  private void read(RangeId range, List<Integer> indexes) {
    for (int from = 0; from < indexes.size(); ) {
      List<Integer> rest = indexes.subList(from, indexes.size());
      if (resultBytes.get() > Keyspace.MAX_REPLY_SIZE) {
        answerAll(rest, Results.tooLarge("a reply", resultBytes.get(), Keyspace.MAX_REPLY_SIZE));
        return;
      }
      CompletableFuture<Integer> answered = new CompletableFuture<>();
      bucket.submit(
          range, firstBatchOf(rest), outcome -> answered.complete(answerAll(rest, outcome)));
      if (!answered.isDone()) {
        var unused = answered.thenAccept(count -> read(range, rest.subList(count, rest.size())));
        return;
      }
      from += answered.join();
    }
  }

  private Batch firstBatchOf(List<Integer> indexes) {
    List<Operation> batch = new ArrayList<>();
    long weight = 0;
    for (int index : indexes) {
      weight += operations.get(index).weight();
      if (batch.size() == Batch.MAX_OPERATIONS || (weight > Batch.MAX_WEIGHT && !batch.isEmpty())) {
        break;
      }
      batch.add(operations.get(index));
    }
    return new Batch(batch);
  }

  /** A batch's results answer as many operations as they are; a failure answers them all. */
  private int answerAll(List<Integer> indexes, Outcome outcome) {
    List<? extends Outcome> each =
        outcome instanceof Result.Many many
            ? many.items()
            : Collections.nCopies(indexes.size(), outcome);
    for (int i = 0; i < each.size(); i++) {
      answer(indexes.get(i), each.get(i));
    }
    return each.size();
  }

  private void answer(int index, Outcome outcome) {
    bucket.count(operations.get(index), outcome);
    resultBytes.addAndGet(Results.weight(outcome));
    outcomes[index] = outcome;
    if (unanswered.decrementAndGet() == 0) {
      done.complete(Arrays.asList(outcomes));
    }
  }
}
