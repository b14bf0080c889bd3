package io.hypha.internal.control;

import io.hypha.internal.cluster.Charter;
import io.hypha.internal.cluster.CurrentCharter;
import io.hypha.internal.cluster.Generation;
import io.hypha.internal.cluster.PackedCharter;
import io.hypha.internal.control.RaftLetter.Position;
import io.microraft.MembershipChangeMode;
import io.microraft.Ordered;
import io.microraft.QueryPolicy;
import io.microraft.RaftConfig;
import io.microraft.RaftEndpoint;
import io.microraft.RaftNode;
import io.microraft.RaftNodeStatus;
import io.microraft.RaftRole;
import io.microraft.executor.RaftNodeExecutor;
import io.microraft.impl.RaftNodeImpl;
import io.microraft.impl.state.FollowerState;
import io.microraft.impl.state.RaftState;
import io.microraft.model.log.BaseLogEntry;
import io.microraft.model.message.RaftMessage;
import io.microraft.transport.Transport;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** The MicroRaft node of one identity, run on the loop. */
final class RaftPeer {
  /** What it needs of the node around it. {@code changed} runs after it acted of its own accord. */
  record Host(Loop loop, Random random, Post post, CurrentCharter charters, Runnable changed) {}

  /** A leader that has been silent this long is replaced, and one that is not answered resigns. */
  static final long TIMEOUT_MILLIS = 1_500;

  /** MicroRaft is configured in whole seconds, so its clock runs this much faster than ours. */
  private static final int PACE = 2;

  private static final RaftConfig CONFIG =
      RaftConfig.newBuilder()
          .setLeaderHeartbeatPeriodSecs(1)
          .setLeaderHeartbeatTimeoutSecs(TIMEOUT_MILLIS * PACE / 1_000)
          .setLeaderElectionTimeoutMillis(800)
          // Each entry may be a whole charter. MicroRaft sends one more than the batch size.
          .setCommitCountToTakeSnapshot(8)
          .setAppendEntriesRequestBatchSize(1)
          // Room for waiting reads, and for the first entries of leaders that got no further.
          .setMaxPendingLogEntryCount(4_096)
          .setTransferSnapshotsFromFollowersEnabled(false)
          .setRaftNodeReportPublishPeriodSecs(Integer.MAX_VALUE)
          .build();

  private final Generation generation;
  private final Identity identity;
  private final Host host;
  private final RaftNodeImpl node;
  private final RaftState state;
  private long calledAt;
  private boolean stopped;

  RaftPeer(Generation generation, Identity identity, Host host) {
    this.generation = generation.brief();
    this.identity = identity;
    this.host = host;
    node =
        (RaftNodeImpl)
            RaftNode.newBuilder()
                .setGroupId(RaftFormat.GROUP)
                .setLocalEndpoint(identity)
                .setInitialGroupMembers(List.copyOf(Roll.first(generation).voters()))
                .setConfig(CONFIG)
                .setExecutor(new OnLoop())
                .setTransport(new ByPost())
                .setStateMachine(new Register(host.charters()))
                .setClock(new FastClock())
                .setRandom(host.random())
                .build();
    state = node.state();
    calledAt = host.loop().now();
    var unused = node.start();
  }

  void receive(RaftLetter letter) {
    if (letter.body() instanceof RaftLetter.Append
        || letter.body() instanceof RaftLetter.Snapshot) {
      calledAt = host.loop().now();
    }
    Errata.screen(node, RaftFormat.read(letter)).ifPresent(node::handle);
  }

  void stop() {
    var unused = node.terminate();
    stopped = true;
  }

  /** Whether it has applied its own removal. */
  boolean hasEnded() {
    return RaftNodeStatus.isTerminal(node.getStatus());
  }

  /** For how long no leader has sent it anything. */
  long neglectedMillis() {
    return host.loop().now() - calledAt;
  }

  Roll committed() {
    return Roll.of(state.committedGroupMembers());
  }

  /** The roll that it goes by: the last in its log, committed or not. */
  Roll effective() {
    return Roll.of(state.effectiveGroupMembers());
  }

  Position last() {
    return new Position(state.log().lastLogOrSnapshotTerm(), state.log().lastLogOrSnapshotIndex());
  }

  /** Whether it was elected and has committed an entry since, so that it has the latest charter. */
  boolean leads() {
    if (state.role() != RaftRole.LEADER || state.commitIndex() == 0) {
      return false;
    }
    BaseLogEntry committed =
        state.commitIndex() == state.log().snapshotIndex()
            ? state.log().snapshotEntry()
            : state.log().getLogEntry(state.commitIndex());
    return committed.getTerm() == state.term();
  }

  Optional<Identity> leader() {
    if (state.role() == RaftRole.LEADER) {
      return leads() ? Optional.of(identity) : Optional.empty();
    }
    return Optional.ofNullable((Identity) state.leader())
        .filter(leader -> !node.isLeaderHeartbeatTimeoutElapsed());
  }

  /** Whether a change of the roll or of the leader is under way. */
  boolean isChanging() {
    return state.effectiveGroupMembers().getLogIndex()
            != state.committedGroupMembers().getLogIndex()
        || state.leadershipTransferState() != null;
  }

  /** For a leader: how far a member has come. */
  Succession.Progress progressOf(Identity member) {
    if (member.equals(identity)) {
      return new Succession.Progress(last().index(), 0);
    }
    FollowerState follower = state.leaderState().getFollowerState(member);
    long silence = (node.getClock().millis() - follower.responseTimestamp()) / PACE;
    return new Succession.Progress(follower.matchIndex(), silence);
  }

  /** For a leader. If the step fails, a later review decides afresh. */
  void take(Succession.Step step) {
    Identity member = step.member();
    CompletableFuture<?> taken =
        switch (step.move()) {
          case ADD -> change(member, MembershipChangeMode.ADD_LEARNER);
          case PROMOTE -> change(member, MembershipChangeMode.ADD_OR_PROMOTE_TO_FOLLOWER);
          case REMOVE -> change(member, MembershipChangeMode.REMOVE_MEMBER);
          case HAND_OVER -> node.transferLeadership(member);
        };
    var unused = taken.thenRunAsync(host.changed(), host.loop());
  }

  /** Completes with whether the charter followed the one in the register. */
  CompletableFuture<Boolean> propose(Charter next) {
    return node.<Boolean>replicate(PackedCharter.of(next)).thenApply(Ordered::getResult);
  }

  /** Completes once a quorum has confirmed that this node still leads. */
  CompletableFuture<?> confirm() {
    return node.query(
        Register.NOTHING, QueryPolicy.LINEARIZABLE, Optional.empty(), Optional.empty());
  }

  private CompletableFuture<?> change(Identity member, MembershipChangeMode mode) {
    return node.changeMembership(member, mode, state.committedGroupMembers().getLogIndex());
  }

  private final class OnLoop implements RaftNodeExecutor {
    /** MicroRaft calls this only from its public methods, and we call those on the loop. */
    @Override
    public void execute(Runnable task) {
      task.run();
      Errata.mend(node);
    }

    @Override
    public void submit(Runnable task) {
      host.loop().execute(() -> resume(task));
    }

    @Override
    public void schedule(Runnable task, long delay, TimeUnit unit) {
      long millis = unit.toMillis(delay) / PACE;
      if (millis < TimeUnit.DAYS.toMillis(1)) {
        // MicroRaft's own jitter is within one tick of Pekko's timer, so rivals would stay in step.
        host.loop().after(millis + host.random().nextLong(millis / 4 + 1), () -> resume(task));
      }
    }

    private void resume(Runnable task) {
      if (!stopped) {
        execute(task);
        host.changed().run();
      }
    }
  }

  private final class ByPost implements Transport {
    @Override
    public void send(RaftEndpoint target, RaftMessage message) {
      Identity to = (Identity) target;
      RaftLetter letter =
          new RaftLetter(generation, identity, to, message.getTerm(), RaftFormat.write(message));
      host.post().tell(List.of(to.run().address()), letter);
    }

    @Override
    public boolean isReachable(RaftEndpoint endpoint) {
      return true;
    }
  }

  private final class FastClock extends Clock {
    @Override
    public long millis() {
      // MicroRaft takes time 0 for the last heartbeat of a leader that it has never heard.
      return (host.loop().now() + TIMEOUT_MILLIS) * PACE;
    }

    @Override
    public Instant instant() {
      return Instant.ofEpochMilli(millis());
    }

    @Override
    public ZoneId getZone() {
      return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
      return this;
    }
  }
}
