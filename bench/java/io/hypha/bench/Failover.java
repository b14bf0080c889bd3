package io.hypha.bench;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.hypha.internal.ring.RangeId;
import io.hypha.internal.ring.Slots;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/**
 * Writes through one fault, and reads everything back.
 *
 * <p>Each range has a client of its own. Clients that roamed over the ranges would all queue behind
 * the first one to fail over, and so miss part of a slower one's outage.
 */
final class Failover {
  static final int RANGES = 256;
  static final Duration LEAD = Duration.ofSeconds(2);
  private static final int READ_PIPELINE = 4;

  record Result(
      String fault,
      Duration target,
      Duration longestPause,
      int acknowledged,
      int notApplied,
      int inDoubt) {}

  private final InetSocketAddress survivor;
  private final Duration time;
  private int trials;

  /** Clients write through {@code survivor}, for {@code time} after each fault. */
  Failover(InetSocketAddress survivor, Duration time) {
    this.survivor = survivor;
    this.time = time;
  }

  Result measure(String name, Duration target, Runnable fault)
      throws InterruptedException, ExecutionException {
    int trial = trials++;
    List<String> tags = tagForEachRange();
    long deadline = System.nanoTime() + LEAD.plus(time).toNanos();
    List<Probe> probes =
        tags.stream().map(tag -> new Probe(new KeySpace(tag + trial + ":"), deadline)).toList();
    FutureTask<?> writing = new FutureTask<>(() -> Generator.run(survivor, probes, 1));
    new Thread(writing, "generator").start();
    Thread.sleep(LEAD.toMillis());
    fault.run();
    writing.get();
    Generator.run(survivor, probes.stream().map(Probe::readBack).toList(), READ_PIPELINE);
    return new Result(
        name,
        target,
        Collections.max(probes.stream().map(Probe::longestPause).toList()),
        probes.stream().mapToInt(Probe::acknowledged).sum(),
        probes.stream().mapToInt(Probe::notApplied).sum(),
        probes.stream().mapToInt(Probe::inDoubt).sum());
  }

  private static List<String> tagForEachRange() {
    Map<RangeId, String> tags = new HashMap<>();
    for (int i = 0; tags.size() < RANGES; i++) {
      String tag = "{" + i + "}";
      tags.putIfAbsent(Slots.rangeOf(tag.getBytes(US_ASCII), RANGES), tag);
    }
    return List.copyOf(tags.values());
  }
}
