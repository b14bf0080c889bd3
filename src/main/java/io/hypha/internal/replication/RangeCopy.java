package io.hypha.internal.replication;

import io.hypha.internal.store.Change;
import io.hypha.internal.store.RangeStore;
import java.util.List;

/**
 * A range's data at a position, and the last records that led there.
 *
 * <p>A record is applied when it arrives, not when it commits, and there is no undo. A copy that
 * holds records which the next owner did not adopt is therefore replaced by a {@link Transfer}.
 */
final class RangeCopy {
  private final Site site;
  private final long seed;
  private RangeStore data;
  private Tail tail;
  private boolean astray;

  RangeCopy(Site site, long seed, Position position) {
    this.site = site;
    this.seed = seed;
    data = new RangeStore(seed);
    tail = new Tail(site, position);
  }

  RangeStore data() {
    return data;
  }

  Tail tail() {
    return tail;
  }

  Position position() {
    return tail.head();
  }

  /**
   * Whether its data was found to differ from its owner's at the same position, which only a fault
   * explains.
   */
  boolean isAstray() {
    return astray;
  }

  void markAstray(boolean found) {
    astray = found;
  }

  void apply(LogRecord record) {
    List<Change> changes = record.changes();
    for (int i = 0; i < changes.size(); i++) {
      data.apply(changes.get(i));
    }
    tail.add(record);
  }

  /** Applies the records that this copy lacks. False if they neither reach nor precede it. */
  boolean extend(Position previous, List<LogRecord> records) {
    boolean joined = previous.equals(position());
    Position last = previous;
    for (int i = 0; i < records.size(); i++) {
      LogRecord record = records.get(i);
      last = record.position();
      if (joined) {
        apply(record);
      } else {
        joined = last.equals(position());
      }
    }
    // One owner's records form one line, so a copy further along it has these already.
    return joined || (last.ballot().equals(position().ballot()) && last.isBefore(position()));
  }

  /** An empty copy that is to be filled with the data as of a position. */
  RangeCopy blankAt(Position position) {
    return new RangeCopy(site, seed, position);
  }

  void replaceWith(RangeCopy filled) {
    tail.clear();
    data = filled.data;
    tail = filled.tail;
    data.loaded();
    astray = false;
  }
}
