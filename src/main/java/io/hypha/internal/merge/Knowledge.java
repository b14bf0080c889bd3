package io.hypha.internal.merge;

import io.hypha.internal.store.BucketId;
import java.util.Map;

/**
 * What a copy knows beyond its entries, at one moment. It tells what the lack of an entry means.
 *
 * @param floors for each bucket that was flushed, the version up to which nothing of it stays
 * @param purged the highest version of any tombstone that is gone
 */
public record Knowledge(Marks seen, Map<BucketId, Long> floors, long purged) {
  public static final Knowledge NONE = new Knowledge(new Marks(), Map.of(), 0);
}
