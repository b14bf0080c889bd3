package io.hypha.internal.merge;

import io.hypha.internal.store.Entry;
import java.util.List;

/**
 * Makes one value of a key's concurrent values. It runs on an event loop, each time the key is
 * read.
 */
public interface Resolver {
  /** Takes two or more live entries, the latest first. */
  byte[] resolve(List<Entry> siblings);
}
