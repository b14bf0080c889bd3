package io.hypha;

import io.hypha.internal.node.Node;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells each listener of the cluster's changes, at that listener's own pace.
 *
 * <p>A backlog holds whole views, and the calls are worked out from one view to the next. So a full
 * backlog can drop a view without leaving its listener with a wrong idea of the cluster.
 */
final class Listeners {
  static final int MAX_BACKLOG = 256;

  private static final Logger log = LoggerFactory.getLogger(Hypha.class);

  private final Node node;
  private final Lane lane = new Lane("hypha-listener");

  // Guarded by this, as is each audience's backlog.
  private final IdentityHashMap<ClusterListener, Audience> audiences = new IdentityHashMap<>();
  private ClusterView latest = ClusterView.NOTHING;
  private boolean silenced;

  Listeners(Node node) {
    this.node = node;
  }

  synchronized void add(ClusterListener listener) {
    if (!silenced && !audiences.containsKey(listener)) {
      Audience audience = new Audience(listener);
      update(ClusterView.of(node));
      audiences.put(listener, audience);
      audience.offer(latest);
    }
  }

  synchronized void remove(ClusterListener listener) {
    audiences.remove(listener);
  }

  /** Looks at the node under the lock, so that views are queued in the order they were taken. */
  synchronized void refresh() {
    if (!audiences.isEmpty()) {
      update(ClusterView.of(node));
    }
  }

  /** What a node sees while it stops says nothing about the cluster. */
  synchronized void silence() {
    silenced = true;
    audiences.clear();
  }

  void endThreads(Duration grace) {
    lane.close(grace);
  }

  private void update(ClusterView view) {
    if (!view.equals(latest)) {
      latest = view;
      audiences.values().forEach(audience -> audience.offer(view));
    }
  }

  /** One listener, and what it has yet to hear. */
  private final class Audience {
    private final ClusterListener listener;
    private final Deque<ClusterView> backlog = new ArrayDeque<>();
    private boolean draining;
    private ClusterView told = ClusterView.NOTHING;

    Audience(ClusterListener listener) {
      this.listener = listener;
    }

    void offer(ClusterView view) {
      if (backlog.size() == MAX_BACKLOG) {
        backlog.removeLast();
      }
      backlog.add(view);
      if (!draining) {
        draining = true;
        lane.execute(this::drain);
      }
    }

    private void drain() {
      for (ClusterView view = next(); view != null; view = next()) {
        view.changesSince(told).forEach(this::tell);
        told = view;
      }
    }

    private @Nullable ClusterView next() {
      synchronized (Listeners.this) {
        draining = !backlog.isEmpty();
        return backlog.poll();
      }
    }

    private void tell(Consumer<ClusterListener> call) {
      synchronized (Listeners.this) {
        if (audiences.get(listener) != this) {
          return;
        }
      }
      try {
        call.accept(listener);
      } catch (Throwable failure) {
        log.warn("The cluster listener {} failed", listener.getClass().getName(), failure);
      }
      // One call's interrupt is not the next one's.
      Thread.interrupted();
    }
  }
}
