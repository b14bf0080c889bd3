package io.hypha.internal.command;

import io.hypha.internal.replication.Result;
import io.hypha.internal.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Fills one page of a scan. A cursor is a range's index, followed by the store's cursor in it.
 *
 * <p>It asks one range first, and twice as many at once each time that was not enough. So a page of
 * a full bucket costs one request, and a sparse bucket is crossed in a few round trips.
 */
final class PageScan {
  private static final int MAX_WIDTH = 32;
  private static final long PAGE_WORK = 4L * Scan.SLICE_WORK;
  private static final long STORE_CURSOR = (1L << Store.CURSOR_BITS) - 1;

  private final Keyspace bucket;
  private final int wanted;
  private final byte[] pattern;
  private final long end;
  private final List<byte[]> keys = new ArrayList<>();
  private long cursor;
  private long work;

  PageScan(Keyspace bucket, long cursor, int wanted, byte[] pattern) {
    this.bucket = bucket;
    this.end = (long) bucket.rangeCount() << Store.CURSOR_BITS;
    // A cursor that no scan returned has no meaning; one beyond the last range ends the scan.
    this.cursor = cursor < 0 ? end : Math.min(cursor, end);
    this.wanted = Math.max(1, wanted);
    this.pattern = pattern;
  }

  CompletableFuture<KeyPage> fill(int width) {
    int first = (int) (cursor >>> Store.CURSOR_BITS);
    int last = Math.min(first + width, bucket.rangeCount());
    int missing = wanted - keys.size();
    long resumeAt = cursor & STORE_CURSOR;
    return bucket
        .onRanges(first, last, i -> new Scan(i == first ? resumeAt : Store.START, missing, pattern))
        .thenCompose(
            slices -> {
              boolean roomLeft = true;
              for (int i = 0; i < slices.size() && roomLeft; i++) {
                roomLeft = take(Results.items(slices.get(i)), i == 0);
              }
              return roomLeft && cursor != end
                  ? fill(Math.min(2 * width, MAX_WIDTH))
                  : CompletableFuture.completedFuture(
                      new KeyPage(keys, cursor == end ? KeyPage.START : cursor));
            });
  }

  /** Adds the slice that starts at the cursor, and says whether the next range's may follow. */
  private boolean take(List<Result> slice, boolean firstOfRound) {
    List<Result> found = Results.items(slice.get(2));
    if (!firstOfRound && keys.size() + found.size() > wanted) {
      return false;
    }
    found.forEach(key -> keys.add(((Result.Bytes) key).value()));
    work += Results.number(slice.get(1));
    long next = Results.number(slice.get(0));
    cursor = next == Store.START ? (cursor | STORE_CURSOR) + 1 : (cursor & ~STORE_CURSOR) | next;
    return next == Store.START && keys.size() < wanted && work < PAGE_WORK;
  }
}
