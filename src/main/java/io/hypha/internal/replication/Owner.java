package io.hypha.internal.replication;

import io.hypha.internal.store.Change;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Orders a range's requests under one ballot. It runs each on its own copy, sends the effects to
 * the replicas, and holds the result until enough of them have what it rests on.
 *
 * <p>Its first record is empty, and it serves once a majority has that record. By then the majority
 * has all that it adopted, under a ballot that outranks every record that it did not.
 */
final class Owner {
  private static final int MAX_UNCOMMITTED = 1 << 14;

  /** More than an earlier owner can have numbered unseen, so that no version is used twice. */
  private static final long SEQUENCE_GAP = 4L * MAX_UNCOMMITTED;

  private static final int CALLS_PER_RUN = 512;

  private final Site site;
  private final Peers peers;
  private final RangeCopy copy;
  private final Ballot ballot;
  private final boolean unanimous;
  private final Progress progress;
  private final Handover handover;
  private final HeldReplies forMajority;
  private final HeldReplies forAll;

  /** The senders' windows bound it, and so does {@link Site#calls}. */
  private final ArrayDeque<Call> calls = new ArrayDeque<>();

  private long committed;
  private long stable;

  /** The number on the tail of the oldest record that a majority lacks. */
  private long firstUncommitted;

  private long uncommittedBytes;
  private long lastRemoval;
  private long round;
  private boolean sweepDue;
  private boolean awake;

  Owner(Site site, Peers peers, RangeCopy copy, Ballot ballot, boolean unanimous) {
    this.site = site;
    this.peers = peers;
    this.copy = copy;
    this.ballot = ballot;
    this.unanimous = unanimous;
    progress = new Progress(peers.quorum(), peers.self().id());
    handover = new Handover(site, peers, progress, ballot.epoch());
    forMajority = new HeldReplies(peers, Level.QUORUM);
    forAll = new HeldReplies(peers, Level.ALL);

    // The clock only keeps versions from repeating after every copy was lost.
    Position adopted = copy.position();
    long skipped = SEQUENCE_GAP * Math.max(1, ballot.counter() - adopted.ballot().counter());
    long first = Math.max(adopted.sequence() + skipped, site.clock.wallMillis() * 1_000);
    firstUncommitted = copy.tail().end();
    record(first, List.of());
    attend();
  }

  Ballot ballot() {
    return ballot;
  }

  boolean isServing() {
    return committed > 0;
  }

  boolean canReachQuorum(long now) {
    return progress.hasQuorum(feed -> feed.isPromising(now));
  }

  /** Whether it runs requests now. */
  boolean isOpen(long now) {
    return isServing() && !handover.isDraining(now);
  }

  boolean hasSuccessor() {
    return handover.best() != null;
  }

  /** The node to resign in favour of, once nothing is left to finish. */
  @Nullable Peer readySuccessor() {
    return forMajority.isEmpty() && forAll.isEmpty() && committed == head()
        ? handover.readySuccessor(head())
        : null;
  }

  void announceTo(Peer peer) {
    if (isServing()) {
      peer.send(new Routing.Owns(ballot));
    }
  }

  /** The nodes that hear from this owner. */
  List<Peer> audience() {
    return progress.feeds().stream().map(Feed::peer).toList();
  }

  /** Follows a change of the links or the seats. */
  void attend() {
    progress.attend(peers, (peer, bit) -> new Feed(site, peer, bit, ballot, unanimous, copy));
    wake();
  }

  void offer(Peer from, ToOwner message) {

    Feed feed = progress.of(from);
    if (feed != null && message instanceof ToOwner.Ack ack) {
      if (feed.acknowledge(ack) || isWaiting()) {
        wake();
      }
    } else if (feed != null && message instanceof ToOwner.Pull pull) {
      feed.pulled(pull);
      wake();
    }
  }

  void wake() {
    if (!awake) {
      awake = true;
      site.shell.wakeOwner(peers.range());
    }
  }

  void tick(long now) {
    forMajority.expire(now);
    forAll.expire(now);
    while (!calls.isEmpty() && calls.element().deadline() <= now) {
      refuseLate(calls.remove());
    }
    handover.tick(now);
    sweepDue = Expiry.mayBeDue(copy.data(), site.clock.wallMillis());
    if (sweepDue || isWaiting() || handover.isDraining(now) || progress.isAnyDue(now)) {
      wake();
    }
  }

  void run() {
    awake = false;
    long now = site.now();
    commit();
    long before = head();
    if (isOpen(now)) {
      serve(now);
    }
    for (int i = 0; i < progress.feeds().size(); i++) {
      Feed feed = progress.feeds().get(i);
      feed.send(now, stable, round);
      ToOwner.Pull pull = feed.duePull();
      if (pull != null) {
        answer(feed, pull, now);
      }
    }
    if (progress.needsNoOne()) {
      commit();
      if (before != head() && !calls.isEmpty()) {
        wake();
      }
    }
  }

  /** Answers every request, as this owner ends. */
  void end() {
    commitWhatIsKnown();
    forMajority.abandon(head());
    forAll.abandon(head());
    for (Call call = calls.poll(); call != null; call = calls.poll()) {
      call.decline();
    }
  }

  void accept(Call call) {
    calls.add(call);
    wake();
  }

  private boolean isWaiting() {
    return committed < head() || !forMajority.isEmpty() || !forAll.isEmpty() || !calls.isEmpty();
  }

  private void commit() {
    boolean wasServing = isServing();
    commitWhatIsKnown();
    Tail tail = copy.tail();
    while (firstUncommitted < tail.end()
        && tail.get(firstUncommitted).position().sequence() <= committed) {
      uncommittedBytes -= tail.get(firstUncommitted++).weight();
    }
    int dropped = tail.trim(stable, committed);
    if (progress.isAnyAbsent()) {
      site.handoff.countDropped(dropped);
    }
    if (!wasServing && isServing()) {
      peers.linked().forEach(this::announceTo);
      announceTo(peers.self());
    }
  }

  private void commitWhatIsKnown() {
    committed = Math.max(committed, progress.reachedByQuorum(head(), Feed::sequence));
    stable = Math.max(stable, Math.min(committed, progress.spared()));
    if (!forMajority.isEmpty()) {
      forMajority.release(committed, progress.reachedByQuorum(round, Feed::round));
    }
    if (!forAll.isEmpty()) {
      forAll.release(
          progress.reachedByAll(head(), Feed::sequence), progress.reachedByAll(round, Feed::round));
    }
  }

  private void serve(long now) {
    // A write that could not commit soon is kept back: unrun, it can still be refused or resent.
    boolean mayWrite = progress.hasQuorum(Feed::isFollowing);
    long wallMillis = site.clock.wallMillis();
    long nextRound = round + 1;
    if (sweepDue && mayWrite && hasRoom()) {
      sweep(wallMillis);
    }
    for (int budget = CALLS_PER_RUN; !calls.isEmpty() && hasRoom(); budget--) {
      Call call = calls.element();
      if (budget == 0) {
        wake();
        return;
      }
      if (!call.from().isWritable() || (!mayWrite && call.request().operation().isWrite())) {
        return;
      }
      calls.remove();
      int needed = call.request().minReplicas();
      if (call.deadline() <= now) {
        refuseLate(call);
      } else if (call.request().level() == Level.ALL && !progress.reachesAll()) {
        call.reply(Failures.notApplied(peers.describeReach() + " and ALL needs every one"));
      } else if (needed > 1 && peers.reachableReplicas() < needed) {
        call.reply(Failures.notApplied(peers.describeReach() + " and min-replicas is " + needed));
      } else {
        execute(call, wallMillis, nextRound);
      }
    }
  }

  private void execute(Call call, long wallMillis, long nextRound) {
    Operation operation = call.request().operation();
    Level level = call.request().level();
    Workspace workspace =
        new Workspace(copy.data(), call.request().bucket(), wallMillis, head() + 1);
    Outcome outcome =
        workspace.run(operation, cause -> site.shell.operationFailed(peers.range(), cause));
    boolean changed = !workspace.changes().isEmpty();
    if (changed) {
      record(head() + 1, workspace.changes());
    }
    boolean wrote = changed && operation.isWrite();
    boolean ownerRead = level == Level.OWNER && !changed;
    if ((wrote && level == Level.ONE)
        || (ownerRead && Math.min(workspace.newestObserved(lastRemoval), head()) <= committed)) {
      call.reply(outcome);
      return;
    }
    // A new record proves the ballot by committing. Anything else needs a round sent after it ran.
    boolean needsRound = !changed && !ownerRead;
    if (needsRound) {
      round = nextRound;
    }
    HeldReplies held = level == Level.ALL ? forAll : forMajority;
    held.hold(call, outcome, head(), needsRound ? round : 0, wrote);
  }

  private void sweep(long wallMillis) {
    List<Change> removals = List.copyOf(Expiry.due(copy.data(), wallMillis));
    sweepDue = removals.size() >= Expiry.BATCH;
    remove(removals);
    if (sweepDue) {
      wake();
    }
  }

  /** An expired entry stays behind only by a record, or copies at one position would differ. */
  private void answer(Feed feed, ToOwner.Pull pull, long now) {
    boolean mayRecord = isOpen(now) && hasRoom() && progress.hasQuorum(Feed::isFollowing);
    Slice slice =
        Slice.of(copy.data(), pull, mayRecord ? site.clock.wallMillis() : Slice.NOTHING_EXPIRES);
    if (!slice.expired().isEmpty()) {
      remove(slice.expired());
      wake();
    }
    feed.answer(pull, slice, now, stable);
  }

  private void remove(List<Change> removals) {
    if (!removals.isEmpty()) {
      removals.forEach(copy.data()::apply);
      record(head() + 1, removals);
    }
  }

  /** Numbers changes that are already applied to the owner's data. */
  private void record(long sequence, List<Change> changes) {
    LogRecord record = new LogRecord(new Position(ballot, sequence), changes);
    copy.tail().add(record);
    uncommittedBytes += record.weight();
    for (int i = 0; i < changes.size(); i++) {
      if (!(changes.get(i) instanceof Change.Put)) {
        lastRemoval = sequence;
      }
    }
  }

  private boolean hasRoom() {
    long window = site.limits.windowBytes();
    return uncommittedBytes <= (site.tails.hasRoom() ? window : Math.min(window, site.tailShare))
        && copy.tail().end() - firstUncommitted < MAX_UNCOMMITTED;
  }

  private void refuseLate(Call call) {
    call.reply(Failures.notApplied(peers.describeReach() + ", and too few of them keep up"));
  }

  private long head() {
    return copy.position().sequence();
  }
}
