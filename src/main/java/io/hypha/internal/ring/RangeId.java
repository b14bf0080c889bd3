package io.hypha.internal.ring;

/** A run of hash slots: the unit of placement, ownership and replication. */
public record RangeId(int index) {
  @Override
  public String toString() {
    return "range " + index;
  }
}
