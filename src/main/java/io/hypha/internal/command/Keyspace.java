package io.hypha.internal.command;

import io.hypha.internal.replication.Gateway;
import io.hypha.internal.replication.Level;
import io.hypha.internal.replication.Operation;
import io.hypha.internal.replication.Outcome;
import io.hypha.internal.replication.Result;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Slots;
import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One bucket's keys across the cluster, read and written at chosen levels. Immutable and cheap.
 *
 * <p>No method blocks. A future fails with a {@link CommandException}, perhaps wrapped in a {@link
 * java.util.concurrent.CompletionException}, and may complete on an event loop. Arrays are not
 * copied, so the caller must leave them alone until then.
 */
public final class Keyspace {
  public static final int MAX_KEY_SIZE = 1 << 20;

  /** The size at which a read of many keys stops gathering. */
  public static final int MAX_REPLY_SIZE = 128 << 20;

  /** How many ranges a command on the whole bucket asks at once. */
  private static final int RANGES_PER_ROUND = 64;

  /** How a conditional removal ended. */
  public enum Removal {
    REMOVED,
    ABSENT,
    CONDITION_FAILED
  }

  /** A bucket's keys, summed range by range rather than at one instant. */
  public record Size(long keys, long expiring) {}

  private final Gateway gateway;
  private final Lookups lookups;
  private final BucketPolicy policy;
  private final BucketId id;
  private final Level read;
  private final Level write;

  Keyspace(Gateway gateway, Lookups lookups, BucketPolicy policy) {
    this.gateway = gateway;
    this.lookups = lookups;
    this.policy = policy;
    this.id = policy.id();
    this.read = policy.read();
    this.write = policy.write();
  }

  private Keyspace(Keyspace base, Level read, Level write) {
    this.gateway = base.gateway;
    this.lookups = base.lookups;
    this.policy = base.policy;
    this.id = base.id;
    this.read = read;
    this.write = write;
  }

  public BucketPolicy policy() {
    return policy;
  }

  public Level readLevel() {
    return read;
  }

  public Level writeLevel() {
    return write;
  }

  public Keyspace readingAt(Level level) {
    return new Keyspace(this, level, write);
  }

  /** Throws {@link IllegalArgumentException} for a level that only reads have. */
  public Keyspace writingAt(Level level) {
    if (!level.appliesToWrites()) {
      throw new IllegalArgumentException("a write's level is one, quorum or all");
    }
    return new Keyspace(this, read, level);
  }

  public CompletableFuture<Optional<Entry>> get(byte[] key) {
    return run(new Get(key)).thenApply(Results::entry);
  }

  /** As {@link #get}, but counts as neither a hit nor a miss. */
  public CompletableFuture<Optional<Entry>> peek(byte[] key) {
    CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    submitUncounted(new Get(key), outcome::complete);
    return outcome.thenApply(Results::entry);
  }

  /** Returns the new version, or empty if the condition does not hold. */
  public CompletableFuture<OptionalLong> put(
      byte[] key, byte[] value, Lifetime lifetime, Condition condition) {
    return run(new Put(key, value, lifetime, condition)).thenApply(Keyspace::version);
  }

  /** As {@link #put}, but returns the entry from before, whether the condition holds or not. */
  public CompletableFuture<Optional<Entry>> getAndPut(
      byte[] key, byte[] value, Lifetime lifetime, Condition condition) {
    return run(new Put(key, value, lifetime, condition, true)).thenApply(Results::entry);
  }

  public CompletableFuture<Removal> remove(byte[] key, Condition condition) {
    return run(new Remove(key, condition, false)).thenApply(Keyspace::removal);
  }

  /** Whether an entry that a read returned stands for several siblings. */
  public boolean hasSiblings(Entry read) {
    // Each write to such a bucket has a dot, and what is made of several has none.
    return id.keepsSiblings() && read.dots().isEmpty();
  }

  /** Counts as neither a hit nor a miss. */
  public CompletableFuture<SiblingSet> siblings(byte[] key) {
    return run(new GetSiblings(key))
        .thenApply(
            found ->
                new SiblingSet(
                    Results.items(found).stream()
                        .flatMap(each -> Results.entry(each).stream())
                        .toList()));
  }

  /**
   * Replaces a key's siblings with a value, or for null with a delete. Returns the value's version,
   * or empty if the condition does not hold for {@link SiblingSet#version}.
   */
  public CompletableFuture<OptionalLong> resolve(
      byte[] key, byte @Nullable [] value, Lifetime lifetime, Condition condition) {
    return run(new Resolve(key, value, lifetime, condition)).thenApply(Keyspace::version);
  }

  /** Adds to a counter kept as decimal text, which starts at 0, and returns the sum. */
  public CompletableFuture<Long> increment(byte[] key, long delta) {
    return run(new Increment(key, delta, policy.maxValueSize())).thenApply(Results::number);
  }

  /** An attempt for each key, in order. As with all bulk calls, the future itself never fails. */
  public CompletableFuture<List<Attempt<Optional<Entry>>>> getAll(List<byte[]> keys) {
    return runAll(keys.stream().map(Get::new).toList(), Results::entry);
  }

  /** As {@link #put}, for puts that do not fetch. */
  public CompletableFuture<List<Attempt<OptionalLong>>> putAll(List<Put> puts) {
    return runAll(puts, Keyspace::version);
  }

  public CompletableFuture<List<Attempt<Removal>>> removeAll(List<byte[]> keys) {
    return runAll(keys.stream().map(Remove::new).toList(), Keyspace::removal);
  }

  /**
   * Runs operations that are all reads or all writes, in order for each key, and converts each
   * result. Writes to one range are atomic up to 1,024 keys and 4 MiB.
   */
  public <T> CompletableFuture<List<Attempt<T>>> runAll(
      List<? extends KeyOperation> operations, Function<Result, T> convert) {
    return Scatter.run(this, operations).thenApply(outcomes -> attempts(outcomes, convert));
  }

  /**
   * A page of the keys that start with a prefix. A key that exists throughout a scan is on exactly
   * one page. A page may hold a few more keys than are wanted, or far fewer.
   */
  public CompletableFuture<KeyPage> scan(long cursor, byte[] prefix, int wanted) {
    return scanMatching(cursor, Glob.startingWith(prefix), wanted);
  }

  /** As {@link #scan}, for the keys that match a Redis pattern. */
  public CompletableFuture<KeyPage> scanMatching(long cursor, byte[] pattern, int wanted) {
    return new PageScan(this, cursor, wanted, pattern).fill(1);
  }

  public CompletableFuture<Size> size() {
    return onEveryRange(new Count(), 0, new ArrayList<>())
        .thenApply(counts -> new Size(sum(counts, 0), sum(counts, 1)));
  }

  /** Removes every key, range by range. */
  public CompletableFuture<Void> clear() {
    return clearRanges(new Clear(false));
  }

  /** Runs one operation, on the terms of {@link Gateway#submit}. No future is made. */
  public void submit(KeyOperation operation, Consumer<Outcome> done) {
    if (operation.fetches()) {
      submitUncounted(
          operation,
          outcome -> {
            lookups.count(outcome);
            done.accept(outcome);
          });
    } else {
      submitUncounted(operation, done);
    }
  }

  /** Why an operation is over this bucket's limits, or null if it is not. */
  @Nullable Result refusalOf(KeyOperation operation) {
    if (operation.key().length > MAX_KEY_SIZE) {
      return Results.tooLarge("a key", operation.key().length, MAX_KEY_SIZE);
    } else if (operation.valueSize() > policy.maxValueSize()) {
      return Results.tooLarge("a value", operation.valueSize(), policy.maxValueSize());
    }
    return null;
  }

  /** The first refusal among several operations. Ask before any runs, and nothing is half done. */
  public @Nullable CommandException refusalOfAny(List<? extends KeyOperation> operations) {
    for (KeyOperation operation : operations) {
      Result refusal = refusalOf(operation);
      if (refusal != null) {
        return CommandException.of(refusal);
      }
    }
    return null;
  }

  void submit(RangeId range, Operation operation, Consumer<Outcome> done) {
    if (operation.isWrite()) {
      gateway.submit(id, range, operation, write, policy.minReplicas(), done);
    } else {
      gateway.submit(id, range, operation, read, 1, done);
    }
  }

  void count(KeyOperation operation, Outcome outcome) {
    if (operation.fetches()) {
      lookups.count(outcome);
    }
  }

  int rangeCount() {
    return gateway.rangeCount();
  }

  RangeId rangeOf(byte[] key) {
    return Slots.rangeOf(key, rangeCount());
  }

  CompletableFuture<Void> clearRanges(Clear clear) {
    return onEveryRange(clear, 0, new ArrayList<>()).thenAccept(results -> {});
  }

  /** The outcomes of an operation on each range from one index up to another, in order. */
  CompletableFuture<List<Outcome>> onRanges(int from, int to, IntFunction<Operation> operation) {
    List<CompletableFuture<Outcome>> outcomes = new ArrayList<>();
    for (int index = from; index < to; index++) {
      CompletableFuture<Outcome> outcome = new CompletableFuture<>();
      outcomes.add(outcome);
      submit(new RangeId(index), operation.apply(index), outcome::complete);
    }
    return CompletableFuture.allOf(outcomes.toArray(CompletableFuture<?>[]::new))
        .thenApply(all -> outcomes.stream().map(CompletableFuture::join).toList());
  }

  /** Goes on in rounds until every range has answered, or one has failed. */
  private CompletableFuture<List<Result>> onEveryRange(
      Operation operation, int from, List<Attempt<Result>> gathered) {
    int to = Math.min(from + RANGES_PER_ROUND, rangeCount());
    return onRanges(from, to, index -> operation)
        .thenCompose(
            round -> {
              gathered.addAll(attempts(round, result -> result));
              if (to < rangeCount() && round.stream().allMatch(Result.class::isInstance)) {
                return onEveryRange(operation, to, gathered);
              }
              return CompletableFuture.completedFuture(
                  operation.isWrite() ? Attempt.allWrites(gathered) : Attempt.allReads(gathered));
            });
  }

  private void submitUncounted(KeyOperation operation, Consumer<Outcome> done) {
    Result refusal = refusalOf(operation);
    if (refusal != null) {
      done.accept(refusal);
    } else {
      submit(rangeOf(operation.key()), operation, done);
    }
  }

  private CompletableFuture<Outcome> run(KeyOperation operation) {
    CompletableFuture<Outcome> outcome = new CompletableFuture<>();
    submit(operation, outcome::complete);
    return outcome;
  }

  private static <T> List<Attempt<T>> attempts(
      List<Outcome> outcomes, Function<Result, T> convert) {
    List<Attempt<T>> attempts = new ArrayList<>(outcomes.size());
    for (Outcome outcome : outcomes) {
      CommandException failure = CommandException.of(outcome);
      attempts.add(
          failure == null
              ? new Attempt.Succeeded<>(convert.apply((Result) outcome))
              : new Attempt.Failed<>(failure));
    }
    return attempts;
  }

  private static OptionalLong version(Outcome outcome) {
    return Results.of(outcome) instanceof Result.Int version
        ? OptionalLong.of(version.value())
        : OptionalLong.empty();
  }

  private static Removal removal(Outcome outcome) {
    if (Results.of(outcome) instanceof Result.Int removed) {
      return removed.value() == 1 ? Removal.REMOVED : Removal.ABSENT;
    }
    return Removal.CONDITION_FAILED;
  }

  private static long sum(List<Result> counts, int field) {
    return counts.stream().mapToLong(each -> Results.number(Results.items(each).get(field))).sum();
  }
}
