package io.hypha.internal.resp;

import java.util.concurrent.atomic.AtomicLong;

/** The memory that all of a server's connections hold together. Safe on any thread. */
final class Holdings {
  private final long heap;
  private final AtomicLong inPipelines = new AtomicLong();
  private final AtomicLong output = new AtomicLong();

  /** The bounds are shares of {@code heap}, in bytes. */
  Holdings(long heap) {
    this.heap = heap;
  }

  /** Counts large requests in flight, and large replies that are not yet printed. */
  void add(long bytes) {
    inPipelines.addAndGet(bytes);
  }

  /** Counts printed replies that wait for slow readers. */
  void addOutput(long bytes) {
    output.addAndGet(bytes);
  }

  boolean hasOutputRoom() {
    return output.get() < heap / 8;
  }

  /** Whether pipelines should slow down. */
  boolean areHigh() {
    return inPipelines.get() > heap / 32;
  }

  /** Whether a further large reply must be dropped. */
  boolean areFull() {
    return inPipelines.get() + output.get() > heap / 4;
  }
}
