package io.hypha.multijvm;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What clients were told about their writes, and so what the cluster may hold afterwards. */
public final class Ledger {
  public enum Outcome {
    ACKNOWLEDGED,
    /** {@code -NOREPLICAS}: certainly not applied. */
    REFUSED,
    /** {@code -TIMEOUT}, or the connection broke. */
    IN_DOUBT
  }

  private record Write(String value, Outcome outcome) {}

  private static final class Counter {
    final Set<Long> replies = new HashSet<>();
    long acknowledged;
    long highestReply;
    long inDoubt;
  }

  private final Map<String, Write> writes = new HashMap<>();
  private final Map<String, Counter> counters = new HashMap<>();
  private final Map<Outcome, Integer> totals = new EnumMap<>(Outcome.class);

  /** The only SET that this key ever gets. */
  synchronized void set(String key, String value, Outcome outcome) {
    totals.merge(outcome, 1, Integer::sum);
    writes.put(key, new Write(value, outcome));
  }

  synchronized void incremented(String key, long reply) {
    Counter counter = count(key, Outcome.ACKNOWLEDGED);
    counter.acknowledged++;
    counter.replies.add(reply);
    counter.highestReply = Math.max(counter.highestReply, reply);
  }

  synchronized void incrementFailed(String key, Outcome outcome) {
    count(key, outcome).inDoubt += outcome == Outcome.IN_DOUBT ? 1 : 0;
  }

  public synchronized int total(Outcome outcome) {
    return totals.getOrDefault(outcome, 0);
  }

  synchronized List<String> keys() {
    List<String> keys = new ArrayList<>(writes.keySet());
    keys.addAll(counters.keySet());
    return keys;
  }

  /** Every way in which these contents contradict what the clients were told. */
  synchronized List<String> violations(Map<String, @Nullable String> contents) {
    List<String> found = new ArrayList<>();
    writes.forEach(
        (key, write) -> {
          String value = contents.get(key);
          boolean allowed =
              value == null
                  ? write.outcome() != Outcome.ACKNOWLEDGED
                  : write.outcome() != Outcome.REFUSED && value.equals(write.value());
          if (!allowed) {
            found.add("%s is %s after %s".formatted(key, value, write));
          }
        });
    counters.forEach(
        (key, counter) -> {
          long value = contents.get(key) == null ? 0 : Long.parseLong(contents.get(key));
          long least = Math.max(counter.acknowledged, counter.highestReply);
          long most = counter.acknowledged + counter.inDoubt;
          if (value < least || value > most) {
            found.add("%s is %d, outside %d to %d".formatted(key, value, least, most));
          }
          if (counter.replies.size() < counter.acknowledged) {
            found.add(key + " gave the same number to two increments");
          }
        });
    return found;
  }

  @Override
  public synchronized String toString() {
    return totals.toString();
  }

  private Counter count(String key, Outcome outcome) {
    totals.merge(outcome, 1, Integer::sum);
    return counters.computeIfAbsent(key, unused -> new Counter());
  }
}
