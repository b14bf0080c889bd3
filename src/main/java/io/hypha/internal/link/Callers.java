package io.hypha.internal.link;

import static java.util.stream.Collectors.toUnmodifiableSet;

import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Who asked for a link before this node had a cluster. Times are in nanoseconds. */
final class Callers {
  /** A peer dials several times a second, so one that has stopped for this long is gone. */
  static final Duration MEMORY = Duration.ofSeconds(2);

  static final int MOST = 64;

  private record Call(Address from, NodeId to) {}

  private final Map<Call, Long> calledAt = new HashMap<>();

  synchronized void note(Address from, NodeId to, long now) {
    forget(now);
    Call call = new Call(from, to);
    if (calledAt.size() < MOST || calledAt.containsKey(call)) {
      calledAt.put(call, now);
    }
  }

  synchronized Set<Address> of(NodeId wanted, long now) {
    forget(now);
    return calledAt.keySet().stream()
        .filter(call -> call.to().equals(wanted))
        .map(Call::from)
        .collect(toUnmodifiableSet());
  }

  private void forget(long now) {
    calledAt.values().removeIf(then -> now - then > MEMORY.toNanos());
  }
}
