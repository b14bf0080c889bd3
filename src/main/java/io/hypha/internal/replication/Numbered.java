package io.hypha.internal.replication;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** A queue whose items keep the number that they were added under, and can be found by it. */
final class Numbered<T> {
  private static final int MIN_SLOTS = 8;
  private static final int MAX_IDLE_SLOTS = 1024;

  private @Nullable Object[] slots = new Object[MIN_SLOTS];
  private long first;
  private long end;

  /** The number of the oldest item, or {@link #end} if there is none. */
  long first() {
    return first;
  }

  /** The number that the next item gets. */
  long end() {
    return end;
  }

  boolean isEmpty() {
    return first == end;
  }

  long add(T item) {
    if (end - first == slots.length) {
      Object[] larger = new Object[slots.length * 2];
      for (long number = first; number < end; number++) {
        larger[(int) number & (larger.length - 1)] = slots[slot(number)];
      }
      slots = larger;
    }
    slots[slot(end)] = item;
    return end++;
  }

  @SuppressWarnings("unchecked") // Only add() fills a slot.
  @Nullable T find(long number) {
    return number < first || number >= end ? null : (T) slots[slot(number)];
  }

  T get(long number) {
    return requireNonNull(find(number));
  }

  /** Takes an item out, from anywhere in the queue. */
  @Nullable T remove(long number) {
    T item = find(number);
    if (item != null) {
      slots[slot(number)] = null;
      while (first < end && slots[slot(first)] == null) {
        first++;
      }
      if (isEmpty() && slots.length > MAX_IDLE_SLOTS) {
        slots = new Object[MIN_SLOTS];
      }
    }
    return item;
  }

  private int slot(long number) {
    return (int) number & (slots.length - 1);
  }
}
