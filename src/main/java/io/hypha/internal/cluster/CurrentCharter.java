package io.hypha.internal.cluster;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The latest charter that this node has seen, from the control log or from a peer. It only moves
 * forward, and stays with the cluster of the first. Safe on any thread.
 */
public final class CurrentCharter {
  private final List<Consumer<Charter>> watchers = new ArrayList<>();
  private volatile @Nullable Charter charter;
  private @Nullable Generation floor;

  /** Empty until the node has found its cluster. */
  public Optional<Charter> find() {
    return Optional.ofNullable(charter);
  }

  /** For a caller that runs only once the node has found its cluster. */
  public Charter get() {
    return find().orElseThrow();
  }

  /** Adopts a charter that supersedes the present one, and says whether it did. */
  public synchronized boolean offer(Charter offered) {
    Charter held = charter;
    boolean later =
        held == null || (offered.clusterId() == held.clusterId() && offered.supersedes(held));
    if (!later || (floor != null && offered.generation().compareTo(floor) < 0)) {
      return false;
    }
    charter = offered;
    watchers.forEach(watcher -> watcher.accept(offered));
    return true;
  }

  /**
   * Refuses from now on every charter of a generation before this one, so that a recovery can rely
   * on what it was shown. Returns the present charter, unless a later generation is known.
   */
  public synchronized Optional<Charter> seal(Generation next) {
    if (get().generation().compareTo(next) >= 0 || (floor != null && floor.compareTo(next) > 0)) {
      return Optional.empty();
    }
    floor = next;
    return find();
  }

  /** The generation that it is sealed for, until it has a charter of that one or a later. */
  public synchronized Optional<Generation> floor() {
    return Optional.ofNullable(floor).filter(next -> next.compareTo(get().generation()) > 0);
  }

  /**
   * Shows the watcher the present charter, if there is one, and then each later one in order. It is
   * called under a lock, so it should only hand the charter to its own thread.
   */
  public synchronized void watch(Consumer<Charter> watcher) {
    watchers.add(watcher);
    find().ifPresent(watcher);
  }
}
