package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import io.hypha.internal.ring.RangeId;
import io.hypha.internal.store.RangeStore;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Adds one event loop's ranges up to a {@link Census}. */
final class Tally {
  private final Map<RangeId, NodeId> owners = new HashMap<>();
  private long keys;
  private long bytes;
  private long tombstones;
  private int held;
  private int owned;
  private int handingOver;
  private int catchingUp;
  private int repairing;
  private boolean settled = true;

  private Tally() {}

  static Census of(Site site, List<Range> ranges) {
    Tally tally = new Tally();
    ranges.forEach(tally::add);
    return tally.census(site);
  }

  private void add(Range range) {
    NodeId knownOwner = range.knownOwner();
    if (knownOwner != null) {
      owners.put(range.id(), knownOwner);
    }
    settled &= knownOwner != null && !range.owesVote();
    catchingUp += range.isCatchingUp() ? 1 : 0;
    repairing += range.isRepairing() ? 1 : 0;
    Replica replica = range.replica();
    if (replica != null) {
      held++;
      add(replica.copy().data());
    }
    AvailableReplica available = range.available();
    if (available != null) {
      add(available.data());
    }
    Owner owner = range.owner();
    owned += owner == null ? 0 : 1;
    handingOver +=
        (owner != null && owner.hasSuccessor()) || (available != null && available.isBusy())
            ? 1
            : 0;
  }

  private void add(RangeStore data) {
    if (!data.isEmpty()) {
      keys += data.size();
      bytes += data.bytes();
      tombstones += data.tombstones();
    }
  }

  private Census census(Site site) {
    return new Census(
        keys,
        bytes + site.tails.used(),
        held,
        owned,
        handingOver,
        catchingUp,
        owners,
        settled,
        site.backlog.used() == 0,
        site.transfers.received(),
        new Census.Healing(
            repairing,
            tombstones,
            site.tails.used(),
            site.handoff.replayed(),
            site.handoff.dropped(),
            site.antiEntropy.comparisons(),
            site.antiEntropy.keysRepaired(),
            site.conflicts(),
            site.clock.skewMillis(),
            site.clock.isSkewed()));
  }
}
