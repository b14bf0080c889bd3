package io.hypha.internal.command;

import java.util.List;

/**
 * One page of a scan. It may be empty though more follow.
 *
 * @param cursor where to go on, through any node; {@link #START} after the last page
 */
public record KeyPage(List<byte[]> keys, long cursor) {
  public static final long START = 0;

  public boolean isLast() {
    return cursor == START;
  }
}
