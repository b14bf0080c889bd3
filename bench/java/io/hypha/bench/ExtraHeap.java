package io.hypha.bench;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Works out what a join costs in heap: how far a node's live heap, less its entries, rises above
 * what that is at rest.
 */
final class ExtraHeap {
  /**
   * The most extra bytes on any founder, and on the joiner; and how many samples were taken while
   * data was on the move.
   */
  record Peak(long founder, long joiner, int samples) {}

  private final double bytesPerEntry;
  private final List<LiveHeap> atRest;
  private final List<LiveHeap> ofJoiner = new ArrayList<>();
  private double founderPeak;

  /** Takes each founder's heap with no data, and with all of it before the join. */
  ExtraHeap(List<LiveHeap> empty, List<LiveHeap> atRest) {
    this.atRest = atRest;
    long bytes =
        IntStream.range(0, atRest.size())
            .mapToLong(i -> atRest.get(i).bytes() - empty.get(i).bytes())
            .sum();
    bytesPerEntry = (double) bytes / atRest.stream().mapToLong(LiveHeap::entries).sum();
  }

  /** A node that is not among the founders is the joiner. */
  void add(int node, LiveHeap sample) {
    if (node < atRest.size()) {
      founderPeak = Math.max(founderPeak, overhead(sample) - overhead(atRest.get(node)));
    } else {
      ofJoiner.add(sample);
    }
  }

  /**
   * The joiner is at rest only after the join. What it then has beyond any founder is something
   * that it failed to release, so that counts as extra too.
   */
  Peak peak(LiveHeap joinerAtRest, int samples) {
    double founders = atRest.stream().mapToDouble(this::overhead).max().orElseThrow();
    double settled = overhead(joinerAtRest);
    double most = ofJoiner.stream().mapToDouble(this::overhead).reduce(settled, Math::max);
    return new Peak(
        Math.round(founderPeak), Math.round(most - Math.min(settled, founders)), samples);
  }

  private double overhead(LiveHeap heap) {
    return heap.bytes() - bytesPerEntry * heap.entries();
  }
}
