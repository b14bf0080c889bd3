package io.hypha.internal.control;

import io.hypha.internal.cluster.PackedCharter;
import io.hypha.internal.control.RaftLetter.Append;
import io.hypha.internal.control.RaftLetter.Appended;
import io.hypha.internal.control.RaftLetter.Body;
import io.hypha.internal.control.RaftLetter.Change;
import io.hypha.internal.control.RaftLetter.Echo;
import io.hypha.internal.control.RaftLetter.Entry;
import io.hypha.internal.control.RaftLetter.NotAppended;
import io.hypha.internal.control.RaftLetter.Position;
import io.hypha.internal.control.RaftLetter.PreVote;
import io.hypha.internal.control.RaftLetter.PreVoted;
import io.hypha.internal.control.RaftLetter.Snapshot;
import io.hypha.internal.control.RaftLetter.SnapshotWanted;
import io.hypha.internal.control.RaftLetter.Stand;
import io.hypha.internal.control.RaftLetter.Vote;
import io.hypha.internal.control.RaftLetter.Voted;
import io.microraft.model.RaftModelFactory;
import io.microraft.model.groupop.UpdateRaftGroupMembersOp;
import io.microraft.model.impl.DefaultRaftModelFactory;
import io.microraft.model.log.BaseLogEntry;
import io.microraft.model.log.LogEntry;
import io.microraft.model.log.RaftGroupMembersView;
import io.microraft.model.log.SnapshotChunk;
import io.microraft.model.message.AppendEntriesFailureResponse;
import io.microraft.model.message.AppendEntriesRequest;
import io.microraft.model.message.AppendEntriesSuccessResponse;
import io.microraft.model.message.InstallSnapshotRequest;
import io.microraft.model.message.InstallSnapshotResponse;
import io.microraft.model.message.PreVoteRequest;
import io.microraft.model.message.PreVoteResponse;
import io.microraft.model.message.RaftMessage;
import io.microraft.model.message.TriggerLeaderElectionRequest;
import io.microraft.model.message.VoteRequest;
import io.microraft.model.message.VoteResponse;
import java.util.List;
import java.util.Optional;

/** Converts between MicroRaft's messages, which only Java serialization could carry, and ours. */
final class RaftFormat {
  static final String GROUP = "control";

  private static final RaftModelFactory MODELS = new DefaultRaftModelFactory();

  private RaftFormat() {}

  static Body write(RaftMessage message) {
    if (message instanceof AppendEntriesRequest m) {
      return new Append(
          new Position(m.getPreviousLogTerm(), m.getPreviousLogIndex()),
          m.getLogEntries().stream().map(RaftFormat::entry).toList(),
          m.getCommitIndex(),
          new Echo(m.getQuerySequenceNumber(), m.getFlowControlSequenceNumber()));
    } else if (message instanceof AppendEntriesSuccessResponse m) {
      return new Appended(
          m.getLastLogIndex(),
          new Echo(m.getQuerySequenceNumber(), m.getFlowControlSequenceNumber()));
    } else if (message instanceof AppendEntriesFailureResponse m) {
      return new NotAppended(
          m.getExpectedNextIndex(),
          new Echo(m.getQuerySequenceNumber(), m.getFlowControlSequenceNumber()));
    } else if (message instanceof InstallSnapshotRequest m) {
      return new Snapshot(
          new Position(m.getSnapshotTerm(), m.getSnapshotIndex()),
          Roll.of(m.getGroupMembersView()),
          Optional.ofNullable(m.getSnapshotChunk()).map(RaftFormat::entry),
          new Echo(m.getQuerySequenceNumber(), m.getFlowControlSequenceNumber()));
    } else if (message instanceof InstallSnapshotResponse m) {
      return new SnapshotWanted(
          m.getSnapshotIndex(),
          new Echo(m.getQuerySequenceNumber(), m.getFlowControlSequenceNumber()));
    } else if (message instanceof PreVoteRequest m) {
      return new PreVote(new Position(m.getLastLogTerm(), m.getLastLogIndex()));
    } else if (message instanceof PreVoteResponse m) {
      return new PreVoted(m.isGranted());
    } else if (message instanceof VoteRequest m) {
      return new Vote(new Position(m.getLastLogTerm(), m.getLastLogIndex()), m.isSticky());
    } else if (message instanceof VoteResponse m) {
      return new Voted(m.isGranted());
    }
    TriggerLeaderElectionRequest m = (TriggerLeaderElectionRequest) message;
    return new Stand(new Position(m.getLastLogTerm(), m.getLastLogIndex()));
  }

  static RaftMessage read(RaftLetter letter) {
    Body body = letter.body();
    Identity from = letter.from();
    int term = letter.term();
    if (body instanceof Append b) {
      return MODELS
          .createAppendEntriesRequestBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setPreviousLogTerm(b.previous().term())
          .setPreviousLogIndex(b.previous().index())
          .setLogEntries(b.entries().stream().map(RaftFormat::logEntry).toList())
          .setCommitIndex(b.commitIndex())
          .setQuerySequenceNumber(b.echo().query())
          .setFlowControlSequenceNumber(b.echo().flow())
          .build();
    } else if (body instanceof Appended b) {
      return MODELS
          .createAppendEntriesSuccessResponseBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setLastLogIndex(b.lastIndex())
          .setQuerySequenceNumber(b.echo().query())
          .setFlowControlSequenceNumber(b.echo().flow())
          .build();
    } else if (body instanceof NotAppended b) {
      return MODELS
          .createAppendEntriesFailureResponseBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setExpectedNextIndex(b.expectedNextIndex())
          .setQuerySequenceNumber(b.echo().query())
          .setFlowControlSequenceNumber(b.echo().flow())
          .build();
    } else if (body instanceof Snapshot b) {
      return snapshot(from, term, b);
    } else if (body instanceof SnapshotWanted b) {
      return MODELS
          .createInstallSnapshotResponseBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setSnapshotIndex(b.index())
          .setRequestedSnapshotChunkIndex(0)
          .setQuerySequenceNumber(b.echo().query())
          .setFlowControlSequenceNumber(b.echo().flow())
          .build();
    }
    return ballot(from, term, body);
  }

  private static RaftMessage ballot(Identity from, int term, Body body) {
    if (body instanceof PreVote b) {
      return MODELS
          .createPreVoteRequestBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setLastLogTerm(b.last().term())
          .setLastLogIndex(b.last().index())
          .build();
    } else if (body instanceof PreVoted b) {
      return MODELS
          .createPreVoteResponseBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setGranted(b.granted())
          .build();
    } else if (body instanceof Vote b) {
      return MODELS
          .createVoteRequestBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setLastLogTerm(b.last().term())
          .setLastLogIndex(b.last().index())
          .setSticky(b.sticky())
          .build();
    } else if (body instanceof Voted b) {
      return MODELS
          .createVoteResponseBuilder()
          .setGroupId(GROUP)
          .setSender(from)
          .setTerm(term)
          .setGranted(b.granted())
          .build();
    }
    Position last = ((Stand) body).last();
    return MODELS
        .createTriggerLeaderElectionRequestBuilder()
        .setGroupId(GROUP)
        .setSender(from)
        .setTerm(term)
        .setLastLogTerm(last.term())
        .setLastLogIndex(last.index())
        .build();
  }

  private static RaftMessage snapshot(Identity from, int term, Snapshot snapshot) {
    Position at = snapshot.at();
    RaftGroupMembersView view =
        MODELS
            .createRaftGroupMembersViewBuilder()
            .setLogIndex(snapshot.roll().index())
            .setMembers(List.copyOf(snapshot.roll().members()))
            .setVotingMembers(List.copyOf(snapshot.roll().voters()))
            .build();
    Optional<SnapshotChunk> chunk =
        snapshot
            .content()
            .map(
                content ->
                    MODELS
                        .createSnapshotChunkBuilder()
                        .setTerm(at.term())
                        .setIndex(at.index())
                        .setOperation(operation(content))
                        .setSnapshotChunkIndex(0)
                        .setSnapshotChunkCount(1)
                        .setGroupMembersView(view)
                        .build());
    return MODELS
        .createInstallSnapshotRequestBuilder()
        .setGroupId(GROUP)
        .setSender(from)
        .setTerm(term)
        .setSenderLeader(true)
        .setSnapshotTerm(at.term())
        .setSnapshotIndex(at.index())
        .setTotalSnapshotChunkCount(1)
        .setSnapshotChunk(chunk.orElse(null))
        .setSnapshottedMembers(List.of(from))
        .setGroupMembersView(view)
        .setQuerySequenceNumber(snapshot.echo().query())
        .setFlowControlSequenceNumber(snapshot.echo().flow())
        .build();
  }

  private static Entry entry(BaseLogEntry entry) {
    Position at = new Position(entry.getTerm(), entry.getIndex());
    if (entry.getOperation() instanceof UpdateRaftGroupMembersOp op) {
      Roll roll = Roll.of(at.index(), op.getMembers(), op.getVotingMembers());
      Change change = new Change(op.getMode(), (Identity) op.getEndpoint(), roll);
      return new Entry(at, Optional.empty(), Optional.of(change));
    }
    return entry.getOperation() instanceof PackedCharter charter
        ? new Entry(at, Optional.of(charter), Optional.empty())
        : new Entry(at, Optional.empty(), Optional.empty());
  }

  private static LogEntry logEntry(Entry entry) {
    return MODELS
        .createLogEntryBuilder()
        .setTerm(entry.at().term())
        .setIndex(entry.at().index())
        .setOperation(operation(entry))
        .build();
  }

  private static Object operation(Entry entry) {
    if (entry.change().isEmpty()) {
      return entry.charter().isPresent() ? entry.charter().get() : Register.NOTHING;
    }
    Change change = entry.change().get();
    return MODELS
        .createUpdateRaftGroupMembersOpBuilder()
        .setMode(change.mode())
        .setEndpoint(change.member())
        .setMembers(List.copyOf(change.roll().members()))
        .setVotingMembers(List.copyOf(change.roll().voters()))
        .build();
  }
}
