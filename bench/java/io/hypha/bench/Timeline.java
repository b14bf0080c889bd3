package io.hypha.bench;

import java.util.Arrays;
import java.util.stream.IntStream;

/** What became of each request of a steady load. Times are from System.nanoTime. */
final class Timeline {
  /** The requests that were due in some span of time. With none, the latencies are NaN. */
  record Window(int requests, int failed, double p99Millis, double worstMillis) {}

  private final long began;
  private final int perSecond;
  private long[] latencies = new long[1024];
  private boolean[] failures = new boolean[latencies.length];
  private int size;

  Timeline(long began, int perSecond) {
    this.began = began;
    this.perSecond = perSecond;
  }

  /** When a request is to be sent, whatever became of those before it. Safe on any thread. */
  long due(int request) {
    return began + request * 1_000_000_000L / perSecond;
  }

  /** Notes the right reply to a request, and whether an error came first. */
  void answered(int request, long now, boolean failedFirst) {
    size = Math.max(size, request + 1);
    if (size > latencies.length) {
      latencies = Arrays.copyOf(latencies, 2 * size);
      failures = Arrays.copyOf(failures, 2 * size);
    }
    latencies[request] = now - due(request);
    failures[request] = failedFirst;
  }

  /** A request counts where it was due, however late it was sent or answered. */
  Window between(long from, long until) {
    int[] requests =
        IntStream.range(0, size).filter(i -> due(i) - from >= 0 && due(i) - until < 0).toArray();
    if (requests.length == 0) {
      return new Window(0, 0, Double.NaN, Double.NaN);
    }
    long[] sorted = IntStream.of(requests).mapToLong(i -> latencies[i]).sorted().toArray();
    int rank = Math.toIntExact((99L * sorted.length + 99) / 100);
    return new Window(
        sorted.length,
        (int) IntStream.of(requests).filter(i -> failures[i]).count(),
        sorted[rank - 1] / 1e6,
        sorted[sorted.length - 1] / 1e6);
  }
}
