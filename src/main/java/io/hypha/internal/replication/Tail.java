package io.hypha.internal.replication;

import java.util.ArrayList;
import java.util.List;

/** A copy's most recent records, numbered from when this tail began. */
final class Tail {
  static final long NOT_FOUND = -1;

  private final Site site;
  private final Numbered<LogRecord> records = new Numbered<>();
  private Position base;
  private Position head;
  private long bytes;

  Tail(Site site, Position base) {
    this.site = site;
    this.base = base;
    this.head = base;
  }

  Position head() {
    return head;
  }

  long bytes() {
    return bytes;
  }

  long first() {
    return records.first();
  }

  long end() {
    return records.end();
  }

  LogRecord get(long number) {
    return records.get(number);
  }

  void add(LogRecord record) {
    records.add(record);
    head = record.position();
    long weight = record.weight();
    bytes += weight;
    site.tails.take(weight);
  }

  /** The position that the record with this number follows. */
  Position before(long number) {
    return number == first() ? base : get(number - 1).position();
  }

  /** The number of the record that follows a position, if the position is on this tail. */
  long after(Position position) {
    long low = first();
    long high = end();
    while (low < high) {
      long middle = (low + high) >>> 1;
      if (before(middle).sequence() < position.sequence()) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return before(low).equals(position) ? low : NOT_FOUND;
  }

  /** Records from a number on, until they weigh about {@code maxBytes}. */
  List<LogRecord> from(long number, long maxBytes) {
    if (number + 1 == end()) {
      return List.of(get(number));
    }
    List<LogRecord> batch = new ArrayList<>();
    for (long weight = 0; number < end() && weight < maxBytes; number++) {
      LogRecord record = get(number);
      batch.add(record);
      weight += record.weight();
    }
    return batch;
  }

  /**
   * Drops the records up to {@code stable}, which nobody needs. While memory is short it drops
   * those up to {@code expendable} too, and a replica that lacks them is repaired.
   *
   * @return how many of those dropped had changes
   */
  int trim(long stable, long expendable) {
    int dropped = 0;
    while (!records.isEmpty()) {
      LogRecord oldest = get(first());
      boolean crowded = !site.tails.hasRoom() && bytes > site.tailShare;
      if (oldest.position().sequence() > (crowded ? expendable : stable)) {
        break;
      }
      records.remove(first());
      base = oldest.position();
      long weight = oldest.weight();
      bytes -= weight;
      site.tails.release(weight);
      dropped += oldest.changes().isEmpty() ? 0 : 1;
    }
    return dropped;
  }

  void clear() {
    trim(Long.MAX_VALUE, Long.MAX_VALUE);
  }
}
