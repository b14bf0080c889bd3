package io.hypha.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the bytes of requests and replies that a server holds at once.
 *
 * <p>A body is charged as it arrives, so a length that is declared and never sent costs nobody
 * else. Half-read bodies could then fill the budget and wait for each other, so the first lease
 * that does not fit becomes exempt until it is released. That also admits a body larger than the
 * whole capacity. The bound is the capacity, one body, and a small allowance for each connection.
 */
final class Budget {
  /** What a lease holds without asking, so that small requests never wait behind large ones. */
  static final int ALLOWANCE = 64 << 10;

  private record Wait(Lease lease, long bytes, CompletableFuture<Void> granted) {}

  // A connection has one request at a time and a request one wait, so connections bound this.
  private final Queue<Wait> waits = new ArrayDeque<>();
  private long free;
  private @Nullable Lease exempt;

  Budget(long capacity) {
    free = capacity;
  }

  Lease lease() {
    return new Lease();
  }

  /** One request's part of the budget. Safe on any thread. */
  final class Lease {
    private long held;
    private long charged;
    private boolean released;

    /** Takes bytes if they can be had at once. */
    boolean tryGrow(long bytes) {
      synchronized (Budget.this) {
        return (waits.isEmpty() || charge(bytes) == 0) && take(bytes);
      }
    }

    /** Takes bytes in its turn. The future never completes if the lease is released first. */
    CompletableFuture<Void> grow(long bytes) {
      synchronized (Budget.this) {
        if (tryGrow(bytes)) {
          return completedFuture(null);
        }
        Wait wait = new Wait(this, bytes, new CompletableFuture<>());
        if (!released) {
          waits.add(wait);
        }
        return wait.granted();
      }
    }

    void release() {
      List<Wait> served = new ArrayList<>();
      synchronized (Budget.this) {
        free += charged;
        charged = 0;
        released = true;
        if (exempt == this) {
          exempt = null;
        }
        waits.removeIf(wait -> wait.lease() == this);
        while (!waits.isEmpty() && waits.element().lease().take(waits.element().bytes())) {
          served.add(waits.remove());
        }
      }
      served.forEach(wait -> wait.granted().complete(null));
    }

    private long charge(long bytes) {
      return exempt == this ? 0 : Math.max(0, held + bytes - ALLOWANCE) - charged;
    }

    private boolean take(long bytes) {
      long charge = charge(bytes);
      if (released || (charge > free && exempt != null)) {
        return false;
      } else if (charge > free) {
        exempt = this;
        charge = -charged;
      }
      free -= charge;
      charged += charge;
      held += bytes;
      return true;
    }
  }
}
