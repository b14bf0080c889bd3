package io.hypha.internal.command;

import io.hypha.internal.merge.Siblings;
import io.hypha.internal.store.Entry;
import java.util.List;

/**
 * A key's concurrent writes.
 *
 * @param entries the latest first. One that deleted the key, or has expired, is a tombstone.
 */
public record SiblingSet(List<Entry> entries) {
  /** Changes with any of them; 0 if there are none. */
  public long version() {
    return entries.isEmpty() ? 0 : Siblings.versionOf(entries);
  }
}
