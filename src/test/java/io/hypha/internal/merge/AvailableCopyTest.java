package io.hypha.internal.merge;

import static org.assertj.core.api.Assertions.assertThat;

import io.hypha.internal.store.BucketId;
import io.hypha.internal.store.Dot;
import io.hypha.internal.store.Entry;
import java.util.List;
import org.junit.jupiter.api.Test;

class AvailableCopyTest {
  private static final BucketId BUCKET = BucketId.of("merged", BucketId.Mode.SIBLINGS);
  private static final byte[] KEY = {1};
  private static final Marks NONE = new Marks();

  private final AvailableCopy copy = new AvailableCopy(7);

  @Test
  void writeOfAForgottenOriginKeepsItsTombstoneWhileANodeIsAbsent() {
    write(new Dot(1, 1), new byte[] {1}, Entry.NEVER, 10);
    for (int origin = 2; origin <= Marks.MOST_ORIGINS + 1; origin++) {
      copy.seen().raise(new Dot(origin, 1));
    }
    Entry tombstone = write(new Dot(2, 2), null, Entry.NEVER, 20);
    assertThat(copy.seen().dots()).hasSize(Marks.MOST_ORIGINS);
    assertThat(copy.seen().isAging(2)).isTrue();

    copy.purge(BUCKET, tombstone, copy.seen(), true);
    assertThat(copy.get(BUCKET, KEY)).isNotNull();

    copy.purge(BUCKET, tombstone, copy.seen(), false);
    assertThat(copy.get(BUCKET, KEY)).isNull();
  }

  @Test
  void tombstoneOverAWriteThatTheMarksDoNotCoverStays() {
    copy.merge(
        BUCKET,
        KEY,
        Entry.of(KEY, new byte[] {1}, 10, 0, Entry.NEVER, List.of(new Dot(1, 5))),
        NONE);
    write(new Dot(2, 1), new byte[] {2}, Entry.NEVER, 15);
    copy.stabilize(copy.knowledge().seen());
    Entry tombstone = write(new Dot(2, 2), null, Entry.NEVER, 20);

    copy.purge(BUCKET, tombstone, copy.seen(), false);
    copy.merge(BUCKET, KEY, null, Marks.of(List.of(new Dot(1, 5), new Dot(2, 2))));

    assertThat(AvailableCopy.isSame(copy.get(BUCKET, KEY), tombstone)).isTrue();
  }

  @Test
  void siblingThatExpiresUncoversNoOlderOne() {
    write(new Dot(1, 1), new byte[] {1}, Entry.NEVER, 10);
    assertThat(
            copy.merge(
                BUCKET,
                KEY,
                Entry.of(KEY, new byte[] {2}, 20, 0, 100, List.of(new Dot(2, 1))),
                NONE))
        .isTrue();
    assertThat(Siblings.view(copy.get(BUCKET, KEY), 100, null).value()).containsExactly(2);

    assertThat(Siblings.view(copy.get(BUCKET, KEY), 101, null)).isNull();
    copy.expire(BUCKET, KEY, 101);
    copy.seen().raise(new Dot(2, 1));
    copy.purge(BUCKET, copy.get(BUCKET, KEY), copy.seen(), false);

    assertThat(Siblings.view(copy.get(BUCKET, KEY), 101, null)).isNull();
    assertThat(copy.get(BUCKET, KEY).siblings())
        .map(Entry::isTombstone)
        .containsExactly(true, false);
  }

  @Test
  void deletedWriteStaysOutAfterItsTombstoneLosesToAnotherThatIsPurged() {
    BucketId bucket = BucketId.of("merged", BucketId.Mode.LAST_WRITE);
    Entry deleted = Entry.of(KEY, new byte[] {1}, 10, 0, Entry.NEVER, List.of(new Dot(1, 5)));
    copy.merge(bucket, KEY, deleted, NONE);
    copy.write(bucket, KEY, null, Entry.NEVER, new Dot(2, 1), 20, 0);
    copy.merge(bucket, KEY, Entry.tombstone(KEY, 30, 0, List.of(new Dot(3, 1))), NONE);
    List.of(new Dot(2, 1), new Dot(3, 1)).forEach(copy.seen()::raise);
    copy.purge(bucket, copy.get(bucket, KEY), copy.seen(), false);

    copy.merge(bucket, KEY, deleted, NONE);

    assertThat(copy.get(bucket, KEY).isTombstone()).isTrue();
  }

  @Test
  void deletedWriteStaysOutAfterAnOriginThatPurgedItsTombstoneWritesAgain() {
    Entry deleted = Entry.of(KEY, new byte[] {1}, 10, 0, Entry.NEVER, List.of(new Dot(1, 5)));
    copy.merge(
        BUCKET, KEY, Entry.tombstone(KEY, 20, 0, List.of(new Dot(2, 1), new Dot(1, 5))), NONE);
    copy.merge(
        BUCKET,
        KEY,
        Entry.of(KEY, new byte[] {2}, 30, 0, Entry.NEVER, List.of(new Dot(2, 2))),
        NONE);

    copy.merge(BUCKET, KEY, deleted, NONE);

    assertThat(copy.get(BUCKET, KEY).siblings()).map(Entry::version).containsExactly(30L);
  }

  private Entry write(Dot dot, byte[] value, long deadline, long stamp) {
    copy.seen().raise(dot);
    return copy.write(BUCKET, KEY, value, deadline, dot, stamp, 0);
  }
}
