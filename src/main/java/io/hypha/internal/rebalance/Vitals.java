package io.hypha.internal.rebalance;

import java.util.Map;

/**
 * What a node reports of itself, beside what it holds.
 *
 * @param clockSkewMillis how far its clock is ahead of its peers'
 * @param clockSkewed whether that is too far either way, so that it goes by theirs
 * @param availableBuckets the conflict policy of each that it declares, by name
 */
public record Vitals(
    long clockSkewMillis,
    boolean clockSkewed,
    Map<String, String> availableBuckets,
    Repair repair) {
  public static final Vitals NONE = new Vitals(0, false, Map.of(), new Repair(0, 0, 0, 0, 0));

  /** The first two count ranges as of now, and the rest count since the node started. */
  public record Repair(
      int repairing, int catchingUp, long comparisons, long keys, long bytesSent) {}
}
