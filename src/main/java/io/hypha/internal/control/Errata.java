package io.hypha.internal.control;

import io.microraft.RaftEndpoint;
import io.microraft.RaftNodeStatus;
import io.microraft.RaftRole;
import io.microraft.impl.RaftNodeImpl;
import io.microraft.impl.state.FollowerState;
import io.microraft.impl.state.RaftState;
import io.microraft.model.log.LogEntry;
import io.microraft.model.message.AppendEntriesFailureResponse;
import io.microraft.model.message.AppendEntriesRequest;
import io.microraft.model.message.AppendEntriesSuccessResponse;
import io.microraft.model.message.InstallSnapshotRequest;
import io.microraft.model.message.InstallSnapshotResponse;
import io.microraft.model.message.PreVoteResponse;
import io.microraft.model.message.RaftMessage;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;

/**
 * Makes up for the faults of MicroRaft 0.7 that lost and late messages bring out. It leans on that
 * version's internals, so check each on an upgrade; {@code ErrataTest} has a story for each.
 */
final class Errata {
  private Errata() {}

  /** The message as MicroRaft should see it, if it should. */
  static Optional<RaftMessage> screen(RaftNodeImpl node, RaftMessage message) {
    RaftState state = node.state();
    // A leader would take an answer from an earlier term for one about its present log.
    boolean answer =
        message instanceof AppendEntriesSuccessResponse
            || message instanceof AppendEntriesFailureResponse
            || message instanceof InstallSnapshotResponse;
    if (answer && (message.getTerm() < state.term() || state.role() != RaftRole.LEADER)) {
      return Optional.empty();
    }
    if (message instanceof AppendEntriesFailureResponse refusal && isOvertaken(state, refusal)) {
      return Optional.empty();
    }
    // A follower learns no term from a refused pre-vote. If it alone has the longest log, and a
    // voter that it needs is in a later term, nobody could ever win.
    if (message instanceof PreVoteResponse && message.getTerm() > state.term() + 1) {
      node.toFollower(message.getTerm());
      return Optional.empty();
    }
    if (message.getTerm() >= state.term()) {
      if (message instanceof AppendEntriesRequest append) {
        return screenAppend(state, append);
      } else if (message instanceof InstallSnapshotRequest snapshot
          && snapshot.getSnapshotIndex() > state.commitIndex()) {
        return Optional.of(screenSnapshot(node, snapshot));
      }
    }
    return Optional.of(message);
  }

  /** A leader would log an error for a late refusal of what the follower has since accepted. */
  private static boolean isOvertaken(RaftState leader, AppendEntriesFailureResponse refusal) {
    FollowerState follower = leader.leaderState().getFollowerStateOrNull(refusal.getSender());
    return refusal.getTerm() == leader.term()
        && follower != null
        && refusal.getExpectedNextIndex() <= follower.matchIndex() + 1;
  }

  private static Optional<RaftMessage> screenAppend(RaftState state, AppendEntriesRequest append) {
    // A request that was overtaken would set a follower's commit index back.
    if (append.getPreviousLogIndex() + append.getLogEntries().size() < state.commitIndex()) {
      return Optional.empty();
    }
    // A follower looks for the previous entry only in its log. If that entry ends its snapshot and
    // it has later ones, as after a lost answer, it would refuse the leader for ever.
    boolean afterSnapshot = append.getPreviousLogIndex() == state.log().snapshotIndex();
    return Optional.of(afterSnapshot ? new KnownToFollow(append) : append);
  }

  /**
   * A follower that installs a snapshot keeps its later entries, right or wrong, and forgets a
   * change of the roll among them. So it gets one only when it has no later entries.
   */
  private static RaftMessage screenSnapshot(RaftNodeImpl node, InstallSnapshotRequest snapshot) {
    RaftState state = node.state();
    long index = snapshot.getSnapshotIndex();
    // One that awaits a dead leader's snapshot would refuse an older one from the next leader.
    state.snapshotChunkCollector(null);

    LogEntry own = state.log().getLogEntry(index);
    if (own != null && own.getTerm() == snapshot.getSnapshotTerm()) {
      return node.getModelFactory()
          .createAppendEntriesRequestBuilder()
          .setGroupId(snapshot.getGroupId())
          .setSender(snapshot.getSender())
          .setTerm(snapshot.getTerm())
          .setPreviousLogTerm(own.getTerm())
          .setPreviousLogIndex(index)
          .setCommitIndex(index)
          .setLogEntries(List.of())
          .setQuerySequenceNumber(snapshot.getQuerySequenceNumber())
          .setFlowControlSequenceNumber(snapshot.getFlowControlSequenceNumber())
          .build();
    }
    // A roll that is as late as the snapshot's, and is not the same, was never committed.
    Roll effective = Roll.of(state.effectiveGroupMembers());
    Roll committed = Roll.of(snapshot.getGroupMembersView());
    boolean wrongRoll = effective.index() >= committed.index() && !effective.equals(committed);
    if (own != null || wrongRoll) {
      node.toFollower(snapshot.getTerm());
      state.log().truncateEntriesFrom(wrongRoll ? Math.min(effective.index(), index) : index);
    }
    if (wrongRoll) {
      node.setStatus(RaftNodeStatus.ACTIVE);
      node.revertGroupMembers();
    }
    return snapshot;
  }

  /** Call it after each of the node's tasks. */
  static void mend(RaftNodeImpl node) {
    RaftState state = node.state();
    RaftEndpoint leader = state.leader();
    if (state.role() == RaftRole.LEADER) {
      // A leader counts learners towards the quorum that keeps it in office.
      if (answeringVoters(node) < state.logReplicationQuorumSize()) {
        node.toFollower(state.term());
      }
    } else if (leader != null && state.preCandidateState() != null) {
      // A follower that doubted its leader, and then heard from it, would never stand again.
      node.toFollower(state.term());
      node.leader(leader);
    }
  }

  private static long answeringVoters(RaftNodeImpl leader) {
    RaftState state = leader.state();
    long timeout = TimeUnit.SECONDS.toMillis(leader.getConfig().getLeaderHeartbeatTimeoutSecs());
    long since = leader.getClock().millis() - timeout;
    return 1
        + state.remoteVotingMembers().stream()
            .filter(
                voter -> state.leaderState().getFollowerState(voter).responseTimestamp() > since)
            .count();
  }

  /**
   * Entries that follow a committed one, which every later leader has too. MicroRaft skips its
   * check if the previous index is 0 when it first asks.
   */
  private static final class KnownToFollow implements AppendEntriesRequest {
    private final AppendEntriesRequest request;
    private boolean checked;

    KnownToFollow(AppendEntriesRequest request) {
      this.request = request;
    }

    @Override
    public long getPreviousLogIndex() {
      long index = checked ? request.getPreviousLogIndex() : 0;
      checked = true;
      return index;
    }

    @Override
    public int getPreviousLogTerm() {
      return request.getPreviousLogTerm();
    }

    @Override
    public long getCommitIndex() {
      return request.getCommitIndex();
    }

    @Override
    public List<LogEntry> getLogEntries() {
      return request.getLogEntries();
    }

    @Override
    public long getQuerySequenceNumber() {
      return request.getQuerySequenceNumber();
    }

    @Override
    public long getFlowControlSequenceNumber() {
      return request.getFlowControlSequenceNumber();
    }

    @Override
    public Object getGroupId() {
      return request.getGroupId();
    }

    @Override
    public RaftEndpoint getSender() {
      return request.getSender();
    }

    @Override
    public int getTerm() {
      return request.getTerm();
    }
  }
}
