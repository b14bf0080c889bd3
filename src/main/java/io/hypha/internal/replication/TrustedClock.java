package io.hypha.internal.replication;

import io.hypha.internal.ring.NodeId;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/**
 * The time by which a node sets and judges deadlines, and stamps writes: that of its wall clock,
 * unless most of the cluster's clocks are far from it on one side. It then goes by theirs.
 *
 * <p>A peer's clock is kept as its distance from this node's elapsed time. So a jump of the wall
 * clock shows at once, and even while no peer is in reach.
 */
final class TrustedClock {
  private static final long STAMPS_PER_MILLI = 1_000;

  private final Clocks clocks;
  private final long maxSkew;
  private final Map<NodeId, Long> offsets = new HashMap<>();

  /**
   * What each peer's offset is at least. It takes no round trip, so it is known before any data
   * comes.
   */
  private final Map<NodeId, Long> leastOffsets = new HashMap<>();

  private Set<NodeId> hosts = Set.of();

  /**
   * A majority of all clocks are at or above the first offset, and a majority at or below the
   * second.
   */
  private long low = Long.MIN_VALUE / 2;

  private long high = Long.MAX_VALUE / 2;

  private long[] sorted = {};
  private long lastStamp;

  TrustedClock(Clocks clocks, Duration maxSkew) {
    this.clocks = clocks;
    this.maxSkew = maxSkew.toMillis();
  }

  /** Since 1970. */
  long wallMillis() {
    long elapsed = clocks.elapsedMillis();
    return elapsed + trusted(clocks.wallMillis() - elapsed);
  }

  /**
   * A time that has surely come, for what cannot be undone on other nodes. Unless most hosts bear
   * out {@link #wallMillis}, it is no further than the skew beyond the earliest clock that is
   * known.
   */
  long sureMillis() {
    long elapsed = clocks.elapsedMillis();
    long own = clocks.wallMillis() - elapsed;
    long trusted = trusted(own);
    long earliest = trusted;
    int witnesses = own >= trusted - maxSkew ? 1 : 0;
    for (long offset : leastOffsets.values()) {
      earliest = Math.min(earliest, offset + maxSkew);
      witnesses += offset >= trusted - maxSkew ? 1 : 0;
    }
    return elapsed + (2 * witnesses > hosts.size() ? trusted : earliest);
  }

  /** A stamp, unless that is beyond the {@linkplain #sureMillis sure time}. */
  long sure(long stamp) {
    long sure = sureMillis();
    return isAhead(stamp, sure) ? sure * STAMPS_PER_MILLI : stamp;
  }

  boolean isSkewed() {
    long own = ownOffset();
    return trusted(own) != own;
  }

  /** How far the wall clock is ahead of the nearest of its peers' middle clocks; 0 with no peer. */
  long skewMillis() {
    if (sorted.length == 0) {
      return 0;
    }
    long own = ownOffset();
    return own
        - Math.max(sorted[(sorted.length - 1) / 2], Math.min(own, sorted[sorted.length / 2]));
  }

  /**
   * A hybrid logical clock: above every earlier stamp and every one that was observed, unless the
   * wall clock was set far back.
   */
  long nextStamp(long wallMillis) {
    lastStamp =
        Math.max(isAhead(lastStamp, wallMillis) ? 0 : lastStamp + 1, wallMillis * STAMPS_PER_MILLI);
    return lastStamp;
  }

  /** A stamp from too far in the future moves nothing but the version of its own key. */
  void observe(long stamp) {
    if (stamp > lastStamp && !isAhead(stamp, wallMillis())) {
      lastStamp = stamp;
    }
  }

  boolean isAhead(long stamp, long wallMillis) {
    return stamp > (wallMillis + maxSkew) * STAMPS_PER_MILLI;
  }

  /** Only these nodes' clocks count. */
  void hosts(Set<NodeId> nodes) {
    hosts = nodes;
    offsets.keySet().retainAll(nodes);
    leastOffsets.keySet().retainAll(nodes);
    weigh();
  }

  void heard(NodeId peer, TimeCheck.Ping ping) {
    if (hosts.contains(peer)) {
      leastOffsets.put(peer, ping.wallMillis() - clocks.elapsedMillis());
    }
  }

  /** An answer that was long on its way says little, and is left out. */
  void heard(NodeId peer, TimeCheck.Pong pong) {
    long now = clocks.elapsedMillis();
    long roundTrip = now - pong.sentAt();
    if (hosts.contains(peer) && roundTrip <= maxSkew / 2) {
      offsets.put(peer, pong.wallMillis() + roundTrip / 2 - now);
      weigh();
    }
  }

  private void weigh() {
    sorted = offsets.values().stream().mapToLong(Long::longValue).sorted().toArray();
    int majority = (sorted.length + 1) / 2 + 1;
    boolean enough = majority <= sorted.length;
    low = enough ? sorted[sorted.length - majority] : Long.MIN_VALUE / 2;
    high = enough ? sorted[majority - 1] : Long.MAX_VALUE / 2;
  }

  private long trusted(long own) {
    if (own > high + maxSkew) {
      return high;
    }
    return own < low - maxSkew ? low : own;
  }

  private long ownOffset() {
    return clocks.wallMillis() - clocks.elapsedMillis();
  }
}
