package io.hypha;

import java.util.List;
import java.util.Optional;

/**
 * The writes to a key that were made without knowledge of each other, as {@link Bucket#siblings}
 * found them.
 *
 * @param values the latest first. An empty one is a delete, or a value that has expired. A key
 *     without a conflict has one, and an absent key has none.
 * @param version names this set of writes to {@link Bucket#resolve}. It tells nothing of their
 *     order.
 */
public record Siblings<V>(List<Optional<V>> values, long version) {
  public Siblings {
    values = List.copyOf(values);
  }
}
