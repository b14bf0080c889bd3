package io.hypha.internal.resp;

import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A connection's requests from their start until their replies are printed, in order. It decides
 * when the next may start: each must see those before it, and together they must stay small.
 *
 * <p>The size of a value is unknown until it arrives. So requests that may return one share a
 * window, which grows by one with each small reply and shrinks at once with a large one. While all
 * connections together hold too much, each goes one large request at a time.
 */
final class Pipeline {
  static final int MAX_REQUESTS = 1_024;
  static final int MAX_REQUEST_BYTES = 4 << 20;
  static final int FIRST_WINDOW = 4;
  static final int MAX_WINDOW = 128;

  /** What the window aims to keep replies under. */
  static final int REPLY_BYTES = 4 << 20;

  /** The hard bound, for a wide window that runs into large values. */
  static final int MAX_REPLY_BYTES = 256 << 20;

  /**
   * A full pipeline of smaller requests and replies is still small, so they are not worth a lock.
   */
  private static final int SMALL = 4 << 10;

  private final Queue<Call> calls = new ArrayDeque<>();
  private final Holdings holdings;

  // Changed under this object's lock, as replies arrive on other threads.
  private volatile long replyBytes;
  private long largeRequestBytes;
  private boolean closed;

  private long requestBytes;
  private int writes;
  private int looseReads;
  private int exclusives;
  private int bulky;
  private int window = FIRST_WINDOW;

  Pipeline(Holdings holdings) {
    this.holdings = holdings;
  }

  boolean isEmpty() {
    return calls.isEmpty();
  }

  /** Whether to parse another request. */
  boolean hasRoom() {
    return exclusives == 0
        && calls.size() < MAX_REQUESTS
        && requestBytes < MAX_REQUEST_BYTES
        && !(requestBytes >= SMALL && holdings.areHigh());
  }

  boolean admits(Access access, boolean bulkyReply) {
    if (bulkyReply && (bulky >= (holdings.areHigh() ? 1 : window) || replyBytes > REPLY_BYTES)) {
      return false;
    }
    return switch (access) {
      case LOCAL, READ -> true;
      case WRITE -> looseReads == 0;
      case LOOSE_READ -> writes == 0;
      case EXCLUSIVE -> calls.isEmpty();
    };
  }

  void add(Call call) {
    calls.add(call);
    count(call, 1);
  }

  /** Finds room for a reply that has arrived, or says that there is none. Safe on any thread. */
  boolean hold(long bytes) {
    if (bytes < SMALL) {
      return true;
    }
    synchronized (this) {
      boolean fits = replyBytes < MAX_REPLY_BYTES && !holdings.areFull();
      if (fits) {
        charge(0, bytes);
      }
      return fits;
    }
  }

  /** Gives back all that the connection holds. */
  synchronized void close() {
    charge(-largeRequestBytes, -replyBytes);
    closed = true;
  }

  private synchronized void charge(long requests, long replies) {
    if (!closed) {
      largeRequestBytes += requests;
      replyBytes += replies;
      holdings.add(requests + replies);
    }
  }

  boolean nextIsReady() {
    Call next = calls.peek();
    return next != null && next.isAnswered();
  }

  Call remove() {
    Call call = calls.remove();
    count(call, -1);
    long bytes = call.replyBytes();
    if (bytes >= SMALL) {
      charge(0, -bytes);
      window = (int) Math.min(window, REPLY_BYTES / bytes);
    }
    if (call.isBulky() && window < MAX_WINDOW) {
      window++;
    }
    return call;
  }

  private void count(Call call, int change) {
    requestBytes += change * call.requestBytes();
    if (call.requestBytes() >= SMALL) {
      charge(change * call.requestBytes(), 0);
    }
    bulky += call.isBulky() ? change : 0;
    switch (call.access()) {
      case WRITE -> writes += change;
      case LOOSE_READ -> looseReads += change;
      case EXCLUSIVE -> exclusives += change;
      case LOCAL, READ -> {}
    }
  }
}
