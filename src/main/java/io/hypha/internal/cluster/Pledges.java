package io.hypha.internal.cluster;

import io.hypha.internal.link.Address;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * The runs that a node has offered to found a cluster with. One of them may have taken it at its
 * word, so it goes on asking them even when its seeds no longer lead there.
 */
final class Pledges {
  /** A run that no seed leads to, and that stays silent for this long, is taken to be dead. */
  static final Duration PATIENCE = Duration.ofMinutes(1);

  private record Pledge(NodeInfo run, Streak lost) {}

  private final Map<Address, Pledge> pledges = new HashMap<>();

  void add(Address address, NodeInfo run) {
    pledges.put(address, new Pledge(run, new Streak()));
  }

  Set<Address> addresses() {
    return Set.copyOf(pledges.keySet());
  }

  /** Lets go of the runs that have ended, by {@code now} in nanoseconds. */
  void review(Seeds seeds, Round round, long now) {
    pledges
        .entrySet()
        .removeIf(
            entry -> {
              Address address = entry.getKey();
              Pledge pledge = entry.getValue();
              Greeting occupant = round.answers().get(address);
              boolean lost =
                  round.silent().containsKey(address) && !seeds.addresses().contains(address);
              return pledge.lost().lasts(lost, PATIENCE, now)
                  || (occupant != null
                      ? !occupant.node().equals(pledge.run())
                      : hasMoved(pledge.run(), round));
            });
  }

  private static boolean hasMoved(NodeInfo run, Round round) {
    return round.answers().values().stream()
        .map(Greeting::node)
        .anyMatch(other -> other.id().equals(run.id()) && !other.equals(run));
  }
}
