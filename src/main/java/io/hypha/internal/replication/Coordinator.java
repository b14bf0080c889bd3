package io.hypha.internal.replication;

import io.hypha.internal.merge.AvailableCopy;
import io.hypha.internal.merge.Note;
import io.hypha.internal.store.Dot;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Runs the requests of a range's available buckets on this node's copy, and holds each write's
 * result until enough replicas have it. A replica that is out of reach counts as having it, by its
 * hint.
 *
 * <p>Any node may do this, and several at once. While the range has an owner, requests go there, so
 * they are in one order for as long as nothing fails.
 */
final class Coordinator {
  private static final int CALLS_PER_RUN = 512;

  private record Waiting(Call call, ReadRepair.@Nullable Check check) {}

  private record Held(Call call, Outcome outcome, long counter, long since) {}

  private final Site site;
  private final Peers peers;
  private final AvailableCopy copy;
  private final ReadRepair readRepair;
  private final Runnable wake;

  /** The senders' windows bound these two, and so does {@link Site#calls}. */
  private final ArrayDeque<Waiting> waiting = new ArrayDeque<>();

  private final ArrayDeque<Held> held = new ArrayDeque<>();

  /** Null until the first write. */
  private @Nullable Hints hints;

  Coordinator(Site site, Peers peers, AvailableCopy copy, ReadRepair readRepair, Runnable wake) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
    this.readRepair = readRepair;
    this.wake = wake;
  }

  /** Whether a request is unanswered, or a holder in reach lacks a write. */
  boolean isBusy() {
    return !waiting.isEmpty() || !held.isEmpty() || (hints != null && hints.isPending());
  }

  long hintBytes() {
    return hints == null ? 0 : hints.expendableBytes();
  }

  void accept(Call call) {
    ToOwner.Forward request = call.request();
    ReadRepair.Check check = null;
    if (!request.operation().isWrite()
        && (request.level() == Level.QUORUM || request.level() == Level.ALL)) {
      // A trial run shows which keys it reads.
      var trial =
          new AvailableWorkspace(site, copy, request.bucket(), site.clock.wallMillis(), null);
      trial.run(request.operation(), peers.range());
      check =
          trial.keysRead().isEmpty() ? null : readRepair.begin(request.bucket(), trial.keysRead());
    }
    waiting.add(new Waiting(call, check));
  }

  void received(Peer from, ToAvailable.Receipt receipt) {
    if (hints != null) {
      hints.received(from, receipt);
    }
  }

  /** Follows a change of the links or the seats. */
  void attend() {
    if (hints != null) {
      hints.attend();
    }
  }

  /**
   * @param owner this node's role, if it owns the range
   * @param paused requests should wait a moment, for a repair
   * @param informed as {@link AvailableWorkspace.Pen} has it
   */
  void run(@Nullable Owner owner, boolean paused, boolean informed) {
    long now = site.now();
    serve(owner, paused, informed, now);
    Hints own = hints;
    if (own != null) {
      own.send(
          now, !held.isEmpty() && now - held.element().since() > site.limits.graceMillis() / 4);
      release(own, now);
      own.trim(held.isEmpty() ? Long.MAX_VALUE : held.element().counter());
      if (own.isEmpty() && copy.seen().isAging(own.nextDot().origin())) {
        hints = null;
      }
    }
  }

  /** Gives back what it has taken from the site. */
  void close() {
    if (hints != null) {
      hints.clear();
    }
  }

  private void serve(@Nullable Owner owner, boolean paused, boolean informed, long now) {
    for (int budget = CALLS_PER_RUN; !waiting.isEmpty(); budget--) {
      Waiting next = waiting.element();
      Call call = next.call();
      boolean standsIn = call.request().ballot().equals(Ballot.NONE);
      boolean deposed =
          !standsIn && (owner == null || !owner.ballot().equals(call.request().ballot()));
      boolean late = call.deadline() <= now;
      boolean ready =
          !paused
              && call.from().isWritable()
              && (standsIn || (owner != null && owner.isOpen(now)))
              && (next.check() == null || readRepair.isMet(next.check(), call.request().level()));
      if (budget == 0) {
        wake.run();
        return;
      } else if (!deposed && !late && !ready) {
        return;
      }
      waiting.remove();
      if (next.check() != null) {
        readRepair.end(next.check());
      }
      if (deposed) {
        call.decline();
      } else if (late) {
        call.reply(Failures.notApplied(peers.describeReach() + ", and too few of them keep up"));
      } else {
        execute(call, informed && !standsIn);
      }
    }
  }

  private void execute(Call call, boolean informed) {
    ToOwner.Forward request = call.request();
    long wallMillis = site.clock.wallMillis();
    if (!request.operation().isWrite()) {
      call.reply(
          new AvailableWorkspace(site, copy, request.bucket(), wallMillis, null)
              .run(request.operation(), peers.range()));
    } else if (request.minReplicas() > 1 && peers.reachableReplicas() < request.minReplicas()) {
      call.reply(
          Failures.notApplied(
              peers.describeReach() + " and min-replicas is " + request.minReplicas()));
    } else if (!peers.self().isHolder() && !site.custody.hasRoom()) {
      call.reply(
          Failures.notApplied(peers.describeReach() + " and this node has no room for more hints"));
    } else {
      write(call, wallMillis, informed);
    }
  }

  private void write(Call call, long wallMillis, boolean informed) {
    if (hints == null) {
      hints = new Hints(site, peers, copy.seen().newOrigin(wallMillis, site.random), wake);
    }
    Dot dot = hints.nextDot();
    var pen = new AvailableWorkspace.Pen(dot, site.clock.nextStamp(wallMillis), informed);
    var workspace = new AvailableWorkspace(site, copy, call.request().bucket(), wallMillis, pen);
    Outcome outcome = workspace.run(call.request().operation(), peers.range());
    Note note = workspace.note();
    if (note != null) {
      hints.add(note);
      copy.seen().raise(dot);
    }
    if (note == null || call.request().level() == Level.ONE) {
      call.reply(outcome);
    } else {
      held.add(new Held(call, outcome, dot.counter(), site.now()));
    }
  }

  private void release(Hints own, long now) {
    while (!held.isEmpty()) {
      Held next = held.element();
      Level level = next.call().request().level();
      int having = own.having(next.counter());
      if (having == peers.inReach() || (level == Level.QUORUM && peers.quorum().isMetBy(having))) {
        held.remove().call().reply(next.outcome());
      } else if (next.call().deadline() <= now) {
        held.remove()
            .call()
            .reply(
                Failures.of(
                    true, peers.describeReach() + ", and " + level + " was not met in time"));
      } else {
        return;
      }
    }
  }
}
